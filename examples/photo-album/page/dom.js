export const byId = (id) => document.getElementById(id);

/** Makes an element. A string child becomes a text node, so nothing from the database is ever parsed as markup. */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const option = (value, label) => element("option", { value }, label);
