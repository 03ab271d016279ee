// Replaces the page's content every two seconds while it is in view.
async function refresh() {
  if (!document.hidden) {
    try {
      const answer = await fetch(location.origin + location.pathname + location.search);
      const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector("main");
      const shown = document.querySelector("main");
      if (fresh.innerHTML !== shown.innerHTML) shown.replaceWith(fresh);
      document.getElementById("lost").hidden = true;
    } catch {
      document.getElementById("lost").hidden = false;
    }
  }
  setTimeout(refresh, 2000);
}
setTimeout(refresh, 2000);
