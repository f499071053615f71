"use strict";

// A picture drawn for a laptop is unreadable on a phone, so ask the kernel for a narrower one.
const phone = matchMedia("(max-width: 520px)");

function fitToScreen(within) {
  for (const box of within.querySelectorAll(".bl-phone input")) {
    if (box.checked !== phone.matches) box.click();
  }
}

phone.addEventListener("change", () => fitToScreen(document));
