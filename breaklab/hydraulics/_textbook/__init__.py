"""Networks as textbooks state them: other laws, other units, pumps, and perhaps no reservoir."""
