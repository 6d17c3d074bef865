export const byId = (id) => document.getElementById(id);

/** Makes an element. A string child becomes a text node, so nothing from the database is ever parsed as markup. */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const option = (value, label) => element("option", { value }, label);

/** With no children, hides it. */
export function showAlert(alert, ...children) {
  alert.replaceChildren(...children);
  alert.hidden = children.length === 0;
  if (!alert.hidden) alert.scrollIntoView({ block: "nearest" });
}

/** The message goes in the element that describes the control. An empty one clears it. */
export function showFieldError(control, message) {
  byId(control.getAttribute("aria-describedby")).textContent = message;
  control.setAttribute("aria-invalid", String(message !== ""));
}
