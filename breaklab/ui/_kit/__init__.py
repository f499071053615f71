"""What any lesson is made of: controls, panels and questions. It knows no topic."""
