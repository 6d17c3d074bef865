import { call } from "./api.js";
import { byId, element, option, showAlert, showFieldError } from "./dom.js";

const LABELS = { name: "Name", description: "Description", albumId: "Album" };
const FIELDS = Object.keys(LABELS);
const dialog = byId("editor");
const form = byId("photo-form");
const alert = byId("editor-alert");
const input = (field) => form.elements.namedItem(field);

/** The photo as the server last gave it. One that is being added has no id. */
let base;
/** What the controls held for `base`. They normalise line breaks, so an edit is told from this, not from `base`. */
let untouched;
let onWritten;
let deleteArmed = false;
let busy = false;

/** `written(notice, answer)` is called after a save or a delete, and with no arguments when the list proves stale. */
export function openEditor(photo, albums, written) {
  onWritten = written;
  input("albumId").replaceChildren(option("", "No album"), ...albums.map(({ id, name }) => option(id, name)));
  load(photo);
  dialog.showModal();
}

function load(photo) {
  base = photo;
  // The album may be newer than the page's list of them.
  if (photo.albumId && ![...input("albumId").options].some(({ value }) => value === String(photo.albumId)))
    input("albumId").append(option(photo.albumId, photo.albumName));
  for (const field of FIELDS) input(field).value = photo[field] ?? "";
  untouched = values();
  byId("editor-title").textContent = photo.id ? "Edit photo" : "New photo";
  byId("save").textContent = "Save";
  byId("delete").hidden = !photo.id;
  armDelete(false);
  clearErrors();
}

function values() {
  return {
    name: input("name").value,
    description: input("description").value || null,
    albumId: Number(input("albumId").value) || null,
  };
}

function edits() {
  return Object.fromEntries(Object.entries(values()).filter(([field, value]) => value !== untouched[field]));
}

function armDelete(armed) {
  deleteArmed = armed;
  byId("delete").textContent = armed ? "Really delete" : "Delete";
}

function clearErrors() {
  showAlert(alert);
  for (const field of FIELDS) showFieldError(input(field), "");
}

/** Puts the user's edits over the current row, and shows what changed there, so that the next save is an informed one. */
async function showConflict() {
  const { data: current } = await call("GET", `/api/photos/${base.id}`);
  const mine = edits();
  const changes = FIELDS.filter((field) => current[field] !== base[field]).map((field) => {
    const value = field === "albumId" ? current.albumName : current[field];
    return element("li", {}, `${LABELS[field]} is now `, value === null ? "empty" : element("q", {}, value));
  });
  load(current);
  for (const [field, value] of Object.entries(mine)) input(field).value = value ?? "";

  const parts = [element("strong", {}, "This photo changed while you had it open."), element("ul", {}, ...changes)];
  if (Object.keys(mine).length > 0) {
    byId("save").textContent = "Save mine";
    parts.push(
      element("p", {}, "Your edits are still below, and not saved."),
      element("button", { type: "button", onclick: () => load(current) }, "Discard mine"),
    );
  }
  showAlert(alert, ...parts);
}

async function showFailure(error) {
  if (error.status === 409 || error.status === 404) onWritten();
  if (error.status === 409) return showConflict().catch(showFailure);
  if (error.status === 404) return showAlert(alert, "This photo has been deleted.");

  const issues = (error.issues ?? []).filter(({ path }) => FIELDS.includes(path));
  if (issues.length === 0) return showAlert(alert, error.message);
  for (const { path, message } of issues) showFieldError(input(path), message);
  input(issues[0].path).focus();
}

async function write(notice, method, path, request) {
  if (busy) return;
  busy = true;
  clearErrors();
  try {
    const answer = await call(method, path, request);
    dialog.close();
    onWritten(notice, answer);
  } catch (error) {
    await showFailure(error);
  } finally {
    busy = false;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (base.id) write("Saved", "PATCH", `/api/photos/${base.id}`, { body: { ...edits(), version: base.version } });
  else write("Added", "POST", "/api/photos", { body: values() });
});
form.addEventListener("input", ({ target }) => showFieldError(target, ""));
byId("cancel").addEventListener("click", () => dialog.close());
byId("delete").addEventListener("click", () => {
  if (deleteArmed) write("Deleted", "DELETE", `/api/photos/${base.id}`, { query: { version: base.version } });
  else armDelete(true);
});
