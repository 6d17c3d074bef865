import { call } from "./api.js";
import { artwork } from "./artwork.js";
import { byId, element, showAlert, showFieldError } from "./dom.js";

const dialog = byId("album-editor");
const form = byId("album-form");
const albumName = byId("album-name");
const alert = byId("album-alert");

/** The album as the server last gave it. */
let base;
/** What the name's control held for `base`. A control drops line breaks, so an edit is told from this. */
let untouchedName;
let rows = [];
let rowsMade = 0;
let labels;
let onWritten;
let busy = false;

const pathOf = (id) => `/api/albums/${id}/contents`;
const read = async (id) => (await call("GET", pathOf(id))).data;
const without = (all, some) => all.filter((each) => !some.includes(each));
const quote = (text) => element("q", {}, text);

/** `written` is called as by the photo's editor. */
export async function openAlbumEditor(id, allLabels, written) {
  labels = allLabels;
  onWritten = written;
  load(await read(id));
  dialog.showModal();
}

function load(album) {
  base = album;
  albumName.value = album.name;
  untouchedName = albumName.value;
  rows = [];
  byId("album-photos").replaceChildren();
  for (const photo of album.photos) addRow(photo);
  byId("album-save").textContent = "Save";
  clearErrors();
}

/** One photo's controls. A photo that is being added has no id. */
function addRow(photo = { name: "", tags: [] }) {
  const key = `album-photo-${++rowsMade}`;
  const name = element("input", { value: photo.name, ariaLabel: "Photo name", autocomplete: "off" });
  const untouched = name.value;
  const boxes = [...new Set([...labels, ...photo.tags])].map((value) =>
    element("input", { type: "checkbox", value, checked: photo.tags.includes(value) }),
  );
  const chips = boxes.map((box) => element("label", {}, box, element("span", {}, box.value)));
  const tags = element("fieldset", { className: "tags", ariaLabel: "Tags" }, ...chips);
  const errorOf = (control, field) => {
    control.setAttribute("aria-describedby", `${key}-${field}-error`);
    return element("p", { id: `${key}-${field}-error`, className: "field-error" });
  };
  const remove = element("button", { type: "button", className: "danger" }, "Remove");
  const picture = photo.id ? artwork({ id: photo.id, albumId: base.id }) : "New";
  const item = element(
    "li",
    { role: "group", ariaLabel: photo.name || "New photo" },
    element("div", { className: "thumbnail" }, picture),
    name,
    remove,
    errorOf(name, "name"),
    tags,
    errorOf(tags, "tags"),
  );

  const row = {
    photo,
    controls: { name, tags },
    isRemoved: () => name.disabled,
    /** Tags are told as those added and those dropped, so that they merge with someone else's. */
    edits() {
      const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
      const renamed = name.value !== untouched || !photo.id ? name.value : undefined;
      return { renamed, ticked, added: without(ticked, photo.tags), dropped: without(photo.tags, ticked) };
    },
    takeEditsOf(other) {
      const { renamed, added, dropped } = other.edits();
      name.value = renamed ?? name.value;
      for (const box of boxes) box.checked = added.includes(box.value) || (box.checked && !dropped.includes(box.value));
      setRemoved(other.isRemoved());
    },
  };

  function setRemoved(removed) {
    name.disabled = tags.disabled = removed;
    item.classList.toggle("removed", removed);
    remove.textContent = removed ? "Keep" : "Remove";
    for (const control of [name, tags]) showFieldError(control, "");
  }
  remove.onclick = () => {
    if (photo.id) return setRemoved(!row.isRemoved());
    rows = without(rows, [row]);
    item.remove();
    byId("album-add").focus();
  };
  rows.push(row);
  byId("album-photos").append(item);
  return row;
}

/** Only what was edited is sent. A kept photo has to be named, since one that is left out is deleted. */
function bodyOf(kept) {
  const photos = kept.map((row) => {
    const { renamed, ticked, added, dropped } = row.edits();
    const tags = added.length + dropped.length > 0 ? ticked : undefined;
    return { id: row.photo.id, version: row.photo.version, name: renamed, tags };
  });
  return { version: base.version, name: albumName.value === untouchedName ? undefined : albumName.value, photos };
}

function clearErrors() {
  showAlert(alert);
  for (const control of form.querySelectorAll("[aria-describedby]")) showFieldError(control, "");
}

function changesBetween(before, after) {
  const changes = after.name === before.name ? [] : [["The album is now named ", quote(after.name)]];
  for (const { id, name, description, tags } of after.photos) {
    const was = before.photos.find((photo) => photo.id === id);
    if (!was) changes.push([quote(name), " was added"]);
    if (was && was.name !== name) changes.push([quote(was.name), " is now named ", quote(name)]);
    if (was && String(was.tags) !== String(tags))
      changes.push([quote(name), tags.length > 0 ? ` is now tagged ${tags.join(", ")}` : " now has no tags"]);
    if (was && was.description !== description) changes.push([quote(name), " has another description"]);
  }
  for (const { id, name } of before.photos)
    if (!after.photos.some((photo) => photo.id === id)) changes.push([quote(name), " is no longer in this album"]);
  return changes.map((parts) => element("li", {}, ...parts));
}

/** Puts the user's edits over the current album, and shows what changed there. */
async function showConflict() {
  const current = await read(base.id);
  const changes = changesBetween(base, current);
  const mine = { rows, name: bodyOf([]).name };
  load(current);
  albumName.value = mine.name ?? albumName.value;
  for (const old of mine.rows) {
    const row = old.photo.id ? rows.find(({ photo }) => photo.id === old.photo.id) : addRow();
    row?.takeEditsOf(old);
  }
  byId("album-save").textContent = "Save mine";
  showAlert(
    alert,
    element("strong", {}, "This album changed while you had it open."),
    element("ul", {}, ...changes),
    element("p", {}, "Your edits are still below, and not saved."),
    element("button", { type: "button", onclick: () => load(current) }, "Discard mine"),
  );
}

/** `sent` holds the rows in the body's order, which is what a path such as `photos[2].name` counts. */
async function showFailure(error, sent) {
  if (error.status === 409 || error.status === 404) onWritten();
  if (error.status === 409) return showConflict().catch(showFailure);
  if (error.status === 404) return showAlert(alert, "This album has been deleted.");

  const controls = (error.issues ?? []).map(({ path, message }) => {
    const [, index, field] = /^photos\[(\d+)\]\.(name|tags)\b/.exec(path) ?? [];
    const control = path === "name" ? albumName : sent[index]?.controls[field];
    if (control) showFieldError(control, message);
    return control;
  });
  if (controls.length === 0 || controls.includes(undefined)) return showAlert(alert, error.message);
  (controls[0].elements?.[0] ?? controls[0]).focus();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (busy) return;
  busy = true;
  clearErrors();
  const kept = rows.filter((row) => !row.isRemoved());
  try {
    const answer = await call("PATCH", pathOf(base.id), { body: bodyOf(kept) });
    dialog.close();
    onWritten("Album saved", answer, { withClasses: true });
  } catch (error) {
    await showFailure(error, kept);
  } finally {
    busy = false;
  }
});
form.addEventListener("input", ({ target }) => showFieldError(target.closest("[aria-describedby]"), ""));
byId("album-add").addEventListener("click", () => addRow().controls.name.focus());
byId("album-cancel").addEventListener("click", () => dialog.close());
