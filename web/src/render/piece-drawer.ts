import type { Piece } from "../frame.js";
import type { Vec3 } from "../mesh.js";
import { scale, subtract } from "../vector.js";
import type { GpuMesh } from "./gpu-mesh.js";
import { Variant, type ProgramName, type Programs, type Uniforms } from "./programs.js";
import { bindTexture } from "./textures.js";
import type { Uploads } from "./uploads.js";

/** The values of the dither pattern. */
const ditherLevels = 64;

/** What the pieces of one pass share. */
export interface Pass {
  readonly program: ProgramName;
  readonly variant: number;
  /** What the pass's matrix measures points from. */
  readonly origin: Vec3;
  /** Sets the uniforms that do not depend on the piece. */
  readonly setUniforms: (at: Uniforms) => void;
}

export function texturedVariant({ atlas, mesh }: Piece): number {
  return atlas && mesh.mapping ? Variant.TEXTURED : 0;
}

/** Sets up one piece after another for drawing, and changes the program only when it must. */
export class PieceDrawer {
  private current: { pass: Pass; variant: number; at: Uniforms } | null = null;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly programs: Programs,
    private readonly uploads: Uploads,
  ) {}

  /** Binds all that a piece needs, and returns its mesh. */
  bind(pass: Pass, piece: Piece, ownVariant: number): GpuMesh {
    const { gl } = this;
    const { mesh, atlas, cover } = piece;
    const variant = pass.variant | ownVariant;
    if (this.current?.pass !== pass || this.current.variant !== variant || this.current.at !== this.programs.current) {
      this.current = { pass, variant, at: this.programs.use(pass.program, variant) };
      pass.setUniforms(this.current.at);
    }
    const { at } = this.current;
    gl.uniform3f(at("uOrigin"), ...subtract(mesh.origin, pass.origin));
    if (variant & Variant.PARTIAL) {
      gl.uniform2f(at("uCover"), ditherLevels * cover[0], ditherLevels * cover[1]);
      gl.uniform3f(at("uWallColour"), ...scale(mesh.wallColour, 1 / 255));
    }
    if (variant & Variant.TEXTURED && atlas) {
      bindTexture(gl, "uAtlas", this.uploads.textureOf(atlas, mesh));
      gl.uniform2f(at("uAtlasSize"), atlas.width, atlas.height);
      gl.uniform1i(at("uIsPattern"), Number(mesh.mapping?.isPattern));
    }
    const uploaded = this.uploads.meshOf(piece);
    uploaded.bind();
    return uploaded;
  }
}
