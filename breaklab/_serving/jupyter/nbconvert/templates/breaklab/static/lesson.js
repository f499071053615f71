"use strict";

window.breaklabProgress = (done, total) => {
  Object.assign(document.querySelector("#bl-loading progress"), { max: total + 1, value: done });
};
// Voila's own script calls these.
window.voila_heartbeat = () => {};
window.voila_finish = () => {};

function finishLoading() {
  if (!document.getElementById("bl-loading")) return;
  const waiting = document.querySelector('script[type="application/vnd.voila.cell-output+json"]');
  const cells = [...document.querySelectorAll(".bl-output")];
  const empty = cells.some((cell) => /^\s*(Loading widget\.*)?\s*$/.test(cell.textContent));
  if (!waiting && !empty) document.getElementById("bl-loading")?.remove();
}

// ipywidgets leaves a slider's handle without a name for screen readers, makes each radio button a
// group of its own, and puts a count on an upload button that here is always zero.
let radioGroups = 0;
function nameControls() {
  for (const group of document.querySelectorAll(".widget-radio-box:has(input:not([name]))")) {
    radioGroups += 1;
    for (const button of group.querySelectorAll("input")) button.name = `bl-options-${radioGroups}`;
  }
  for (const { lastChild: words } of document.querySelectorAll(".bl-upload .widget-upload")) {
    if (/ \(\d+\)$/.test(words?.data)) words.data = words.data.replace(/ \(\d+\)$/, "");
  }
  for (const handle of document.querySelectorAll(".noUi-handle:not([aria-label])")) {
    const label = handle.closest(".widget-slider")?.querySelector("label")?.textContent;
    if (label) handle.setAttribute("aria-label", label);
  }
}

// A file over the limit would be dropped by the server unannounced, so stop it here. The upload
// widget keeps its input out of the page; the only way to it is the click that it is about to get.
function guardUpload(event) {
  const button = event.target.closest?.(".bl-upload .widget-upload");
  if (!button) return;
  const megabytes = Number(button.className.match(/bl-limit-(\d+)/)[1]);
  const check = (change) => {
    const file = change.target.files[0];
    button.parentNode.querySelector(".bl-too-large")?.remove();
    if (!file || file.size <= megabytes * 2 ** 20) return;
    change.stopImmediatePropagation();
    const message = document.createElement("div");
    message.className = "bl-notice bl-error bl-too-large";
    message.role = "alert";
    message.textContent = `${file.name} is larger than the limit of ${megabytes} MB, and was not ` +
      "sent. Remove the columns that are not needed, and save it again.";
    button.after(message);
  };
  HTMLInputElement.prototype.click = function () {
    delete HTMLInputElement.prototype.click;
    this.addEventListener("change", check, { capture: true, once: true });
    this.click();
  };
}

// JupyterHub wants this header even on a GET.
const credentials = () => ({ "X-XSRFToken": document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "" });
let kernelLost = false;
window.breaklabLost = () => {
  kernelLost = true;
  document.getElementById("bl-ended").hidden = false;
};

// On Binder or a hub, a kernel that dies is restarted under the same id, with none of the lesson
// in it. Only the page's websocket is told.
window.WebSocket = class extends WebSocket {
  constructor(...address) {
    super(...address);
    this.addEventListener("message", ({ data }) => {
      if (kernelLost || (data.byteLength ?? data.length) > 2000) return;
      const text = typeof data === "string" ? data : new TextDecoder().decode(data);
      if (/"execution_state": ?"(restarting|dead)"/.test(text)) breaklabLost();
    });
  }
};

// ipywidgets gives the kernel four seconds to send all the widgets, and has no setting for it. On a
// busy machine it then asks for hundreds of them one by one, which is slower still.
const usualTimeout = window.setTimeout;
window.setTimeout = (task, delay, ...rest) => {
  const impatient = delay === 4000 && String(task).includes("Control comm");
  return usualTimeout(task, impatient ? 120000 : delay, ...rest);
};

// ipywidgets waits two seconds for a model, and does not look again after its last pause. On a busy
// machine the models arrive during that pause, and the card says "model not found" for ever.
// Voila shows each output by its script tag, so keep the models' ids before it takes those away.
function recoverLateWidgets() {
  const models = new Map();
  for (const script of document.querySelectorAll('script[type="application/vnd.voila.cell-output+json"]')) {
    const id = JSON.parse(script.textContent).data?.["application/vnd.jupyter.widget-view+json"]?.model_id;
    if (id) models.set(script.closest(".bl-output"), id);
  }
  new MutationObserver(() => {
    for (const [cell, id] of models) {
      const output = cell.firstElementChild;
      if (output?.childElementCount || !output?.textContent.endsWith("model not found")) continue;
      const manager = window.jupyterapp?.widgetManager;
      if (!manager?.has_model(id)) continue;
      models.delete(cell);
      manager.get_model(id).then((model) => manager.create_view(model)).then(({ luminoWidget }) => {
        output.textContent = "";
        luminoWidget.constructor.attach(luminoWidget, output);
      });
    }
  }).observe(document.body, { childList: true, subtree: true });
}

function watchKernel() {
  const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").text);
  const watch = setInterval(async () => {
    const request = { method: kernelLost ? "DELETE" : "GET", headers: credentials() };
    const address = `${baseUrl}api/kernels/${kernelId}?no_track_activity=1`;
    const reply = await fetch(address, request).catch(() => null);
    document.getElementById("bl-ended").hidden = !kernelLost && Boolean(reply?.ok);
    if (reply?.status === 404 || reply?.status === 204) clearInterval(watch);  // gone for good
  }, 10000);
  // Voila ends the kernel as the page closes, but that request is refused without this cookie,
  // which a visit straight to a lesson does not set.
  if (!/\b_xsrf=/.test(document.cookie)) {
    const secret = crypto.getRandomValues(new Uint32Array(4)).join("");
    document.cookie = `_xsrf=${secret}; path=${baseUrl}; samesite=strict`;
  }
  addEventListener("pageshow", (event) => event.persisted && location.reload());
}

addEventListener("click", guardUpload, { capture: true });
addEventListener("DOMContentLoaded", () => {
  if (!document.getElementById("jupyter-config-data")) return;  // the kernel died as it started
  watchKernel();
  recoverLateWidgets();
  finishLoading();
  new MutationObserver(() => {
    nameControls();
    finishLoading();
  }).observe(document.body, { childList: true, subtree: true });
});
