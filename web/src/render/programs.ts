import { common } from "./shaders/common.js";
import { material } from "./shaders/material.js";
import { presentFragment, screenVertex } from "./shaders/screen.js";
import { backgroundFragment, daylight } from "./shaders/sky.js";
import { sunVisibility } from "./shaders/sun-visibility.js";
import { casterFragment, surfaceFragment } from "./shaders/surface.js";
import { surfaceVertex, varyings } from "./shaders/vertex.js";

/** The bits of a variant of a program. Each is a macro in the shaders, of 0 or 1. */
export const Variant = {
  TEXTURED: 1 << 0,
  /** It covers its pixels only in part, because it has gaps or is fading. */
  PARTIAL: 1 << 1,
  TRANSPARENT: 1 << 2,
  HIGHLIGHT: 1 << 3,
  FEATURE_STYLE: 1 << 4,
  WHITE_LIGHT: 1 << 5,
  SKY: 1 << 6,
  HAZE: 1 << 7,
  GROUND: 1 << 8,
  SHADOWS: 1 << 9,
  SHADOW_CASTER: 1 << 10,
  /** It writes colours as they are shown, and not in linear light. */
  GAMMA_OUTPUT: 1 << 11,
  FRAGMENT_DEPTH: 1 << 12,
} as const;

/** The texture unit of each sampler. */
export const textureUnits = { uAtlas: 0, uPicture: 0, uShadowMap: 1, uFeatureColours: 2, uFeatureMask: 3 } as const;

const pieceVertex = ["#define VARYING out", varyings, surfaceVertex];
const pieceFragment = ["#define VARYING in", common, varyings, material];

const sources = {
  surface: { vertex: pieceVertex, fragment: [...pieceFragment, daylight, sunVisibility, surfaceFragment] },
  caster: { vertex: pieceVertex, fragment: [...pieceFragment, casterFragment] },
  background: { vertex: [screenVertex], fragment: [common, daylight, sunVisibility, backgroundFragment] },
  present: { vertex: [screenVertex], fragment: [common, presentFragment] },
};

export type ProgramName = keyof typeof sources;

/** Returns where a uniform of a program is. WebGL ignores a value for null, which is one that the variant lacks. */
export type Uniforms = (name: string) => WebGLUniformLocation | null;

interface Program {
  readonly handle: WebGLProgram;
  readonly uniforms: Uniforms;
}

/** Compiles each variant of each program when it is first used. */
export class Programs {
  /** The uniforms of the program that was used last. */
  current: Uniforms | null = null;
  private readonly compiled = new Map<string, Program>();

  constructor(private readonly gl: WebGL2RenderingContext) {}

  /** Makes a program the current one. */
  use(name: ProgramName, variant: number): Uniforms {
    const key = `${name} ${variant}`;
    const program = this.compiled.get(key) ?? this.compile(name, variant);
    this.compiled.set(key, program);
    this.gl.useProgram(program.handle);
    this.current = program.uniforms;
    return program.uniforms;
  }

  dispose(): void {
    for (const { handle } of this.compiled.values()) this.gl.deleteProgram(handle);
    this.compiled.clear();
  }

  private compile(name: ProgramName, variant: number): Program {
    const { gl } = this;
    const macros = Object.entries(Variant).map(([macro, bit]) => `#define ${macro} ${variant & bit ? 1 : 0}`);
    const preamble = ["#version 300 es", "precision highp float;", "precision highp int;", ...macros];
    const handle = link(gl, [...preamble, ...sources[name].vertex], [...preamble, ...sources[name].fragment]);

    const locations = new Map<string, WebGLUniformLocation | null>();
    const uniforms: Uniforms = (uniform) => {
      if (!locations.has(uniform)) locations.set(uniform, gl.getUniformLocation(handle, uniform));
      return locations.get(uniform) ?? null;
    };
    gl.useProgram(handle);
    for (const [sampler, unit] of Object.entries(textureUnits)) gl.uniform1i(uniforms(sampler), unit);
    return { handle, uniforms };
  }
}

function link(gl: WebGL2RenderingContext, vertex: string[], fragment: string[]): WebGLProgram {
  const program = gl.createProgram();
  const shaders = [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].flatMap((stage) => {
    const shader = gl.createShader(stage);
    if (!shader) return []; // The context is lost.
    gl.shaderSource(shader, (stage === gl.VERTEX_SHADER ? vertex : fragment).join("\n"));
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    return [shader];
  });
  gl.linkProgram(program);
  const hasFailed = !gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost();
  const logs = hasFailed
    ? [...shaders.map((shader) => gl.getShaderInfoLog(shader)), gl.getProgramInfoLog(program)]
    : [];
  for (const shader of shaders) gl.deleteShader(shader);
  if (hasFailed) {
    gl.deleteProgram(program);
    throw new Error(`this browser's WebGL cannot compile a shader: ${logs.join(" ").trim()}`);
  }
  return program;
}
