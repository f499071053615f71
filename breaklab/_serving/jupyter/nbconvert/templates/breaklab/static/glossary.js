"use strict";

// In a dialog, so that looking up a word costs neither the reader's place nor another kernel.
function filterGlossary({ target }) {
  const wanted = target.value.trim().toLowerCase();
  const glossary = target.closest("dialog");
  const entries = [...glossary.querySelectorAll("li, tbody tr")];
  for (const entry of entries) entry.hidden = !entry.textContent.toLowerCase().includes(wanted);
  glossary.classList.toggle("bl-filtered", Boolean(wanted));
  glossary.querySelector("output").hidden = entries.some((entry) => !entry.hidden);
}

addEventListener("input", (event) => event.target.matches("#bl-glossary input") && filterGlossary(event));
addEventListener("click", ({ target }) => {
  const glossary = document.getElementById("bl-glossary");
  if (target.id === "bl-open-glossary") glossary.showModal();
  else if (target === glossary || target.matches("#bl-glossary button")) glossary.close();
});
