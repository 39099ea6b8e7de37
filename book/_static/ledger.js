// Filter the ledger by paper, verdict and text, and keep the choice in the page's address.
(() => {
  const form = document.getElementById("ledger-filters");
  const fields = [...form.elements];
  const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
  const papers = [...document.querySelectorAll("table.ledger")].map((table) => ({
    section: table.closest("section"),
    rows: [...table.tBodies[0].rows].map((row) => ({ row, text: plain(row.textContent) })),
  }));
  const total = papers.flatMap((paper) => paper.rows).length;

  function filter() {
    const { paper, verdict, text } = Object.fromEntries(new FormData(form));
    const words = plain(text).split(/\s+/);
    let shown = 0;
    for (const { section, rows } of papers) {
      const before = shown;
      for (const { row, text } of rows) {
        row.hidden = !(
          (!paper || paper === section.id) &&
          (!verdict || verdict.split(",").some((name) => row.classList.contains(name))) &&
          words.every((word) => text.includes(word))
        );
        shown += !row.hidden;
      }
      section.hidden = shown === before;
    }
    form.querySelector("[role=status]").textContent =
      shown === total ? `${total} records` : `${shown || "None"} of ${total} records`;
  }

  const asked = new URLSearchParams(location.search);
  for (const field of fields) {
    field.value = asked.get(field.name) ?? "";
    if (field.selectedIndex < 0) field.value = ""; // not one of the choices
  }
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    filter();
    const address = new URL(location);
    address.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
    history.replaceState(null, "", address);
  });
  form.hidden = false;
  filter();
})();
