import { rampColours, type ColourMap, type Swatch, type Tick } from "../colour-map.js";
import { create, element } from "../dom.js";

/** Shows a colour map's legend, or hides the legend. */
export function showLegend(map: ColourMap | null): void {
  const legend = element("legend", HTMLElement);
  legend.hidden = !map;
  legend.replaceChildren();
  if (!map) {
    return;
  }
  legend.append(create("h2", map.title));
  if (map.ramp) {
    const bar = create("div", "", "ramp");
    bar.style.background = `linear-gradient(to right, ${rampColours.map(cssColour).join()})`;
    const ticks = create("div", "", "ticks");
    ticks.append(...map.ramp.ticks.map(tickLabel));
    legend.append(bar, ticks);
  }
  if (map.swatches.length > 0) {
    const list = create("ul");
    list.append(...map.swatches.map(swatchRow));
    legend.append(list);
  }
}

function tickLabel({ at, text }: Tick): HTMLElement {
  const label = create("span", text);
  label.style.left = `${100 * at}%`;
  return label;
}

function swatchRow({ colour, name, count }: Swatch): HTMLElement {
  const swatch = create("span", "", "swatch");
  swatch.style.background = cssColour(colour);
  const row = create("li");
  row.append(swatch, create("span", name), create("span", count.toLocaleString("en"), "count"));
  return row;
}

function cssColour(colour: number): string {
  return `#${colour.toString(16).padStart(6, "0")}`;
}
