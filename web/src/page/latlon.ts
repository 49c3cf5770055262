// Reads latitudes and longitudes as people type and paste them. It takes the same forms as the command's --at.

/** Degrees, perhaps with minutes and seconds, and with a sign or a compass letter before or after. */
const angle =
  String.raw`([NSEW]?)\s*([-+]?)((?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]?\d+)?)` +
  String.raw`(?:\s*°(?:\s*(\d+(?:\.\d+)?)\s*'(?:\s*(\d+(?:\.\d+)?)\s*")?)?)?` +
  String.raw`\s*?([NSEW]?)`;
const pair = new RegExp(String.raw`^(?:GEO:|@|\()?\s*${angle}(?:\s*[,;]\s*|\s+)${angle}\s*\)?$`);
/** Two commas between digits cannot both be separators. */
const decimalCommas = /^([^.,]*\d),(\d[^.]*[\s;][^.,]*\d),(\d[^.,]*)$/;
/** No place is written this long, and the limit keeps the patterns from backtracking for long. */
const maxLength = 100;

/** Two numbers that name a place: a latitude and a longitude, or else X and Y. */
export interface Coordinates {
  readonly first: number;
  readonly second: number;
  /** Whether compass letters or degree signs rule out metres. The latitude is then first. */
  readonly inDegrees: boolean;
}

/** Reads two decimal numbers, or two angles in degrees, minutes and seconds. It returns null for any other text. */
export function parseCoordinates(text: string): Coordinates | null {
  const plain = normalise(text);
  const match = plain.length > maxLength ? null : pair.exec(plain.replace(decimalCommas, "$1.$2.$3"));
  if (!match) {
    return null;
  }
  let latitude = readAngle(match.slice(1, 7));
  let longitude = readAngle(match.slice(7, 13));
  if (/[EW]/.test(latitude.compass)) {
    [latitude, longitude] = [longitude, latitude];
  }
  const contradictory = /[EW]/.test(latitude.compass) || /[NS]/.test(longitude.compass);
  if (contradictory || !Number.isFinite(latitude.degrees + longitude.degrees)) {
    return null;
  }
  const inDegrees = latitude.compass + longitude.compass !== "" || /°|^GEO:|^@/.test(plain);
  return { first: latitude.degrees, second: longitude.degrees, inDegrees };
}

function normalise(text: string): string {
  return text
    .replaceAll("−", "-")
    .replaceAll("º", "°")
    .replace(/[′’]/g, "'")
    .replace(/[″”]|''/g, '"')
    .replace(/\s+/g, " ")
    .trim()
    .toUpperCase();
}

/** Takes the groups of an angle. The value is NaN if they contradict each other. */
function readAngle(groups: (string | undefined)[]): { degrees: number; compass: string } {
  const [before = "", sign = "", whole = "", minutes = "", seconds = "", after = ""] = groups;
  const compass = before + after;
  if (Number(minutes) >= 60 || Number(seconds) >= 60 || (compass + sign).length > 1) {
    return { degrees: NaN, compass };
  }
  const size = Number(whole) + Number(minutes) / 60 + Number(seconds) / 3600;
  return { degrees: /[-SW]/.test(compass + sign) ? -size : size, compass };
}
