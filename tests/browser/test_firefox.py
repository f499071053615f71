import shutil

import pytest
from conftest import missing
from firefox import END, ENTER, launch_firefox
from servers import wait_until

LOADED = "!document.getElementById('bl-loading')"
CURRENT = "document.querySelector('#bl-contents [aria-current]').textContent"


@pytest.mark.browser
def test_a_lesson_by_keyboard_and_again_after_firefox_was_closed(server, tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox") or missing("no Firefox")
    with launch_firefox(program, tmp_path) as firefox:
        firefox.open(f"{server.url}/voila/render/01-survival-functions.ipynb")
        firefox.type(".bl-explore :is(.noUi-handle, [type=range])", END)
        firefox.wait_for("1/λ₁ = 20 years")
        wait_until(lambda: firefox.evaluate(LOADED))
        assert firefox.evaluate("document.querySelectorAll('.bl-uncover').length") == 5
        assert firefox.evaluate("document.querySelectorAll('main mjx-container').length") > 20
        firefox.type(".bl-covers [type=radio]", " ")
        firefox.type("[class*=bl-keep-exercise] input", f"34.9{ENTER}")
        firefox.wait_for("2 of 12 questions done")
        firefox.type("a[href='#step-3']", ENTER)
        wait_until(lambda: firefox.evaluate(CURRENT).startswith("3."))
        firefox.open(server.url)
        assert firefox.errors == []
    wait_until(lambda: not server.kernels())

    with launch_firefox(program, tmp_path) as firefox:
        firefox.open(server.url)
        firefox.wait_for("2 of 12 questions")
        firefox.open(firefox.evaluate("document.querySelector('.bl-begin').href"))
        firefox.wait_for("Right: 34.9")
        wait_until(lambda: firefox.evaluate(LOADED))
        assert firefox.evaluate(CURRENT).startswith("3.")
        assert firefox.evaluate("document.querySelectorAll('.bl-uncover').length") == 4
        firefox.open(server.url)
        assert firefox.errors == []
