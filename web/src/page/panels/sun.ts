import { defaultSun, parseEffects, type Effects } from "../../render/options.js";
import type { AddressBar } from "../address-bar.js";
import { element } from "../dom.js";
import type { Scene } from "../scene.js";
import { compassPoint, sunAngles, sunDirection } from "../sun.js";

/** The effects that have a checkbox. */
const switches = ["shadows", "sky", "ground"] as const;

/** Moves the sun, and switches effects. */
export class SunPanel {
  private readonly azimuth = element("sun-azimuth", HTMLInputElement);
  private readonly elevation = element("sun-elevation", HTMLInputElement);

  constructor(
    private readonly scene: Scene,
    private readonly addressBar: AddressBar,
  ) {
    for (const slider of [this.azimuth, this.elevation]) {
      slider.addEventListener("input", () => {
        addressBar.change({ sun: [this.azimuth.valueAsNumber, this.elevation.valueAsNumber] });
        this.followAddress();
      });
    }
    for (const name of switches) {
      const checkbox = element(`effect-${name}`, HTMLInputElement);
      checkbox.addEventListener("change", () => {
        addressBar.change({ effects: formatEffects({ ...this.effects(), [name]: checkbox.checked }) });
        this.followAddress();
      });
    }
  }

  followAddress(): void {
    const { sun } = this.addressBar.current;
    const effects = this.effects();
    this.scene.setOptions({ ...effects, sun: sun && sunDirection(sun) });

    const [azimuth, elevation] = (sun ?? sunAngles(defaultSun)).map(Math.round);
    showAngle(this.azimuth, azimuth, `${compassPoint(azimuth)}, ${azimuth}°`);
    showAngle(this.elevation, elevation, `${elevation}°`);
    for (const name of switches) {
      element(`effect-${name}`, HTMLInputElement).checked = effects[name];
    }
  }

  private effects(): Effects {
    const { effects } = this.addressBar.current;
    const { defaultEffects } = this.scene.renderer;
    return effects ? parseEffects(effects, defaultEffects) : defaultEffects;
  }
}

function showAngle(slider: HTMLInputElement, degrees: number, text: string): void {
  slider.valueAsNumber = degrees;
  slider.setAttribute("aria-valuetext", text);
  element(`${slider.id}-text`, HTMLElement).textContent = text;
}

/** Names all that are on, so that a link looks the same on a device with other defaults. */
function formatEffects(effects: Effects): string {
  const names = Object.entries(effects).flatMap(([name, isOn]) => (isOn ? [name] : []));
  return names.join() || "none";
}
