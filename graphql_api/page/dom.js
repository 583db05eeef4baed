// Elements are built node by node. A string is always text, and never markup.

export const h = (tag, ...rest) => filled(document.createElement(tag), rest);
export const svg = (tag, ...rest) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), rest);

/** Children may be nested in arrays. Null, false and undefined are left out. */
export const nodes = (...children) =>
  children.flat(Infinity).filter((each) => each != null && each !== false);

function filled(element, rest) {
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false)
      element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of nodes(rest)) element.append(child);
  return element;
}
