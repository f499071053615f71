// Ends the kernel of a page that is left before Voila has loaded, after which Voila does it.
// This is the first thing in the page, since a reader may leave before the rest has come.
const goodbye = (() => {
  const own = { ...document.currentScript.dataset };  // baseUrl, and kernelId once it is known
  own.secret = () => document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "";
  // Either goodbye is refused without this cookie, which a visit straight to a lesson does not set.
  if (!own.secret()) {
    const made = crypto.getRandomValues(new Uint32Array(4)).join("");
    document.cookie = `_xsrf=${made}; path=${own.baseUrl}; samesite=strict`;
  }
  addEventListener("pagehide", () => {
    if (!own.kernelId || window.jupyterapp?.widgetManager) return;
    const proof = new FormData();
    proof.append("_xsrf", own.secret());
    navigator.sendBeacon(`${own.baseUrl}voila/api/shutdown/${own.kernelId}`, proof);
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  return own;
})();
