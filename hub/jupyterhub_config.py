"""JupyterHub for a class. docs/deployment.md gives the steps, and how to choose the sizes."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

c = get_config()  # noqa: F821
here = Path(__file__).resolve().parent

# Put a proxy that speaks HTTPS in front of this address.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"

# Each student logs in with an account on this machine, and sees only that account's files.
students = set((here / "students.txt").read_text("utf-8-sig").split())
c.Authenticator.allowed_users = students
c.Authenticator.allow_existing_users = False  # or whoever was once on the list would stay on it

# Students must be able to read this folder, but not who logged in when, nor the hub's tokens.
database = Path("jupyterhub.sqlite").resolve()
c.JupyterHub.db_url = f"sqlite:///{database}"
database.touch(0o600)
for path in database.parent.glob(f"{database.name}*"):  # with its journal and its backups
    path.chmod(0o600)

# A former student's browser may still be logged in. Blocking ends that, and stops their server.
with closing(sqlite3.connect(database)) as connection:
    is_new = not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'users'").fetchone()
    known = (
        [] if is_new else connection.execute("SELECT name FROM users WHERE NOT admin").fetchall()
    )
c.Authenticator.blocked_users = {name for (name,) in known} - {name.lower() for name in students}

c.Spawner.cmd = [sys.executable, "-m", "jupyterhub.singleuser"]
c.Spawner.environment = {"JUPYTER_CONFIG_PATH": str(here)}
c.Spawner.default_url = "/voila/tree"
c.Spawner.http_timeout = 120  # a whole class may log in within a minute
c.JupyterHub.active_server_limit = 40

# The proxy takes a forgotten tab's pings for activity. Go by what each server reports instead.
c.JupyterHub.last_activity_interval = 0
c.JupyterHub.services = [
    {
        "name": "idle-culler",
        "command": [sys.executable, "-m", "jupyterhub_idle_culler", "--timeout=3600"],
    }
]
c.JupyterHub.load_roles = [
    {
        "name": "idle-culler",
        "services": ["idle-culler"],
        "scopes": ["list:users", "read:users:activity", "read:servers", "delete:servers"],
    }
]
