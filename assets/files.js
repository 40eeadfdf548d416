// Files in and out. A file being previewed stays here, and goes to the server again with each choice made about it.
(() => {
  const epi = (window.epi ??= {});
  const drafts = {}; // by purpose

  const send = (purpose, use) => drafts[purpose] && epi.edit(`file:${purpose}`, { ...drafts[purpose], use });
  const showPreview = (purpose, children) => epi.panels.fill(`${purpose}-file-body`, null, children);

  function begin(purpose, size, draft) {
    const limit = Number(document.querySelector("main").dataset.fileLimit);
    if (size > limit) return epi.complain(`file:${purpose}`, `File: is larger than the limit of ${limit / 2 ** 20} MB.`);
    epi.files.discard(purpose);
    drafts[purpose] = { ...draft, choices: {} };
    send(purpose, false);
  }

  document.addEventListener("change", ({ target }) => {
    const [purpose, file] = [target.dataset.file, target.files?.[0]];
    if (!purpose || !file) return;
    target.closest(".menu")?.removeAttribute("open");
    const reader = new FileReader();
    reader.onload = () => begin(purpose, file.size, { name: file.name, data: reader.result.split(",")[1] ?? "" });
    reader.onerror = () => epi.complain(`file:${purpose}`, "File: the browser could not read it.");
    reader.onloadend = () => (target.value = ""); // so that the same file can be chosen again
    reader.readAsDataURL(file.slice(0, Number(document.querySelector("main").dataset.fileLimit)));
  });

  function saveUrl(name, href) {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  epi.files = {
    saveUrl,
    showPreview,
    save(name, text) {
      const url = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
      saveUrl(name, url);
      setTimeout(() => URL.revokeObjectURL(url), 60000);
    },
    chosen(field, value) {
      const [, purpose, question] = field.split(":");
      if (!drafts[purpose] || !question || question === "text") return;
      drafts[purpose].choices[question] = value;
      send(purpose, false);
    },
    use: send,
    discard(purpose) {
      if (drafts[purpose] && purpose !== "scenario") showPreview(purpose, null);
      delete drafts[purpose];
    },
    paste(purpose) {
      const text = document.querySelector(`[data-field="draft:${purpose}:text"]`).value;
      begin(purpose, text.length, { name: "the pasted cells", text });
    },
  };
})();
