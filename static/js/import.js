// An answer counts only once the file has been read with it, so the import waits for that.
document.getElementById("import-answers")?.addEventListener("change", () => {
  const confirming = document.getElementById("confirm-import");
  if (!confirming) return;
  confirming.querySelector("button").disabled = true;
  confirming.querySelector(".hint").hidden = false;
});
