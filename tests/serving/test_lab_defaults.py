"""JupyterLab, as `breaklab lab` sets it up, does not ask about its news."""

from pathlib import Path

from jupyterlab.commands import get_app_dir
from jupyterlab_server.settings_utils import get_settings

from breaklab._serving.lab import _use_own_defaults


def test_the_news_is_off_by_default_and_the_users_files_are_untouched(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", "")
    _use_own_defaults()
    folders = Path(get_app_dir(), "settings"), Path(get_app_dir(), "schemas"), tmp_path
    found, _ = get_settings(*map(str, folders), "@jupyterlab/apputils-extension:notification")
    assert found["schema"]["properties"]["fetchNews"]["default"] == "false"
    assert not list(tmp_path.iterdir())
