// The API key. It is kept for this tab only, and never put in an address.

import { byId } from "./dom.js";

const STORED_AS = "cutplan-key";
let asking = null;

export const currentKey = () => sessionStorage.getItem(STORED_AS);

/** Resolves to whether a key was entered. Requests that are refused together share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-reason").textContent = `${reason} The key is forgotten when this tab is closed.`;
    byId("key").value = "";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const isEntered = dialog.returnValue === "use";
      if (isEntered) sessionStorage.setItem(STORED_AS, byId("key").value.trim());
      asking = null;
      resolve(isEntered);
    };
    dialog.showModal();
  });
  return asking;
}
