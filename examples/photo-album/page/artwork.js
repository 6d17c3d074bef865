// The database holds no images, so each photo gets a landscape drawn from its id, in its album's colours.
const STYLES = [
  { sky: 215, land: 245, height: 16, smooth: true },
  { sky: 38, land: 192, height: 7, smooth: true },
  { sky: 350, land: 226, height: 36, smooth: false },
  { sky: 62, land: 150, height: 20, smooth: true },
  { sky: 44, land: 18, height: 15, smooth: true },
];

export function artwork({ id, albumId }) {
  const { sky, land, height, smooth } = STYLES[albumId === null ? 0 : 1 + ((albumId - 1) % 4)] ?? STYLES[0];
  const random = generator(id);
  const shift = random() * 24 - 12;
  const svg = shape("svg", { viewBox: "0 0 160 100", preserveAspectRatio: "xMidYMid slice", "aria-hidden": "true" });
  svg.append(
    shape("rect", { width: 160, height: 100, fill: `hsl(${sky + shift} 70% 86%)` }),
    shape("circle", { cx: 90 + random() * 52, cy: 20 + random() * 14, r: 7 + random() * 6, fill: "#fffaf0" }),
  );
  for (let layer = 0; layer < 3; layer++) {
    const ys = Array.from({ length: 6 }, () => 58 + layer * 17 - random() * height);
    const steps = ys.slice(1).map((y, i) => {
      const x = (i + 1) * 32;
      return smooth ? `C${x - 16} ${ys[i]} ${x - 16} ${y} ${x} ${y}` : `L${x} ${y}`;
    });
    const fill = `hsl(${land + shift} 42% ${68 - layer * 17}%)`;
    svg.append(shape("path", { d: `M0 ${ys[0]}${steps.join("")}V100H0z`, fill }));
  }
  return svg;
}

function shape(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

/** Numbers from 0 to 1 that are the same for one seed. */
function generator(seed) {
  let step = 0;
  return () => Math.abs(Math.sin(seed * 12.9898 + ++step * 78.233) * 43758.5453) % 1;
}
