// Keep wide things inside the column. An equation first shrinks, down to a legible floor; whatever
// is still too wide scrolls in a box of its own, which the keyboard can reach.
(() => {
  const FLOOR = 0.72;

  function setFloors() {
    for (const svg of document.querySelectorAll("div.math > mjx-container > svg")) {
      svg.style.minWidth = `calc(${FLOOR} * ${svg.getAttribute("width")})`;
    }
  }

  function markScrollers() {
    const boxes = "mjx-container, .pst-scrollable-table-container, .output.text_html, .highlight pre";
    for (const box of document.querySelectorAll(boxes)) {
      if (box.scrollWidth > box.clientWidth + 1 && box.clientWidth > 0) box.tabIndex = 0;
      else box.removeAttribute("tabindex");
    }
  }

  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    setFloors();
    markScrollers();
    // Typesetting moved the text, so go back to the place that the address names.
    document.getElementById(decodeURIComponent(location.hash.slice(1)))?.scrollIntoView({ behavior: "instant" });
    document.documentElement.dataset.typeset = "done";
    let width = innerWidth;
    addEventListener("resize", () => {
      if (width !== innerWidth) markScrollers();
      width = innerWidth;
    });
    document.addEventListener("toggle", markScrollers, true);
  });
})();
