"use strict";

// Telling the reader when the page's kernel has gone.
const kernel = (() => {
  let lost = false;

  window.breaklabLost = () => {
    lost = true;
    document.getElementById("bl-ended").hidden = false;
  };

  // On Binder or a hub, a kernel that dies is restarted under the same id, with none of the
  // reader's work in it. Only the page's websocket is told.
  window.WebSocket = class extends WebSocket {
    constructor(...address) {
      super(...address);
      this.addEventListener("message", ({ data }) => {
        if (lost || (data.byteLength ?? data.length) > 2000) return;
        const text = typeof data === "string" ? data : new TextDecoder().decode(data);
        if (/"execution_state": ?"(restarting|dead)"/.test(text)) breaklabLost();
      });
    }
  };

  // ipywidgets gives the kernel four seconds to send all the widgets, and has no setting for it.
  // From one that is still starting it then asks for hundreds of them one by one.
  const usualTimeout = window.setTimeout;
  window.setTimeout = (task, delay, ...rest) => {
    const impatient = delay === 4000 && String(task).includes("Control comm");
    return usualTimeout(task, impatient ? 180000 : delay, ...rest);
  };

  function watch() {
    const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").text);
    goodbye.kernelId = kernelId;
    const timer = setInterval(async () => {
      // JupyterHub wants this header even on a GET.
      const request = { method: lost ? "DELETE" : "GET", headers: { "X-XSRFToken": goodbye.secret() } };
      const address = `${baseUrl}api/kernels/${kernelId}?no_track_activity=1`;
      const reply = await fetch(address, request).catch(() => null);
      document.getElementById("bl-ended").hidden = !lost && Boolean(reply?.ok);
      if (reply?.status === 404 || reply?.status === 204) clearInterval(timer);  // gone for good
    }, 10000);
  }

  return { watch };
})();
