// The AVX2 twins of the functions in packet.go. Each vector has one coordinate of all eight lanes.

#include "textflag.h"
#include "go_asm.h"

DATA laneNumbers<>+0(SB)/8, $0x0000000100000000
DATA laneNumbers<>+8(SB)/8, $0x0000000300000002
DATA laneNumbers<>+16(SB)/8, $0x0000000500000004
DATA laneNumbers<>+24(SB)/8, $0x0000000700000006
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $32

DATA laneBits<>(SB)/4, $7
GLOBL laneBits<>(SB), RODATA|NOPTR, $4

DATA half<>(SB)/4, $0x3f000000
GLOBL half<>(SB), RODATA|NOPTR, $4

DATA one<>(SB)/4, $0x3f800000
GLOBL one<>(SB), RODATA|NOPTR, $4

DATA minusOne<>(SB)/4, $0xbf800000
GLOBL minusOne<>(SB), RODATA|NOPTR, $4

// Offsets in a packet.
#define AXIS_X 0
#define AXIS_Y 32
#define AXIS_Z 64
#define CORNER_B 96
#define CORNER_C 192

#define WITHOUT_AVX2(portable) \
	CMPB ·hasAVX2(SB), $0 \
	JNE  2(PC)            \
	JMP  portable(SB)

// DOT and CROSS use Y15 as scratch.
#define DOT(ax, ay, az, bx, by, bz, out) \
	VMULPS bx, ax, out   \
	VMULPS by, ay, Y15   \
	VADDPS Y15, out, out \
	VMULPS bz, az, Y15   \
	VADDPS Y15, out, out

#define MINOR(a, b, c, d, out) \
	VMULPS b, a, out \
	VMULPS d, c, Y15 \
	VSUBPS Y15, out, out

#define CROSS(ax, ay, az, bx, by, bz, x, y, z) \
	MINOR(ay, bz, az, by, x) \
	MINOR(az, bx, ax, bz, y) \
	MINOR(ax, by, ay, bx, z)

// LOAD_EDGES loads one axis of the packet at SI: corner a as integers, and the edges from it as floats.
#define LOAD_EDGES(axis, a, ab, ac) \
	VMOVDQU   axis(SI), a             \
	VMOVDQU   (axis+CORNER_B)(SI), ab \
	VMOVDQU   (axis+CORNER_C)(SI), ac \
	VPSUBD    a, ab, ab               \
	VPSUBD    a, ac, ac               \
	VCVTDQ2PS ab, ab                  \
	VCVTDQ2PS ac, ac

// FROM_POINT turns a coordinate into a float offset from that of the point at DX.
#define FROM_POINT(offset, a) \
	VPBROADCASTD offset(DX), Y15 \
	VPSUBD       Y15, a, a       \
	VCVTDQ2PS    a, a

// TO_SEGMENT is toSegment for the start in Y0 to Y2. It uses Y12 to Y15 as scratch.
#define TO_SEGMENT(x, y, z, out) \
	DOT(Y0, Y1, Y2, x, y, z, out)    \
	DOT(x, y, z, x, y, z, Y12)       \
	VBROADCASTSS one<>(SB), Y15      \
	VMAXPS       Y15, Y12, Y12       \
	VDIVPS       Y12, out, out       \
	VXORPS       Y15, Y15, Y15       \
	VMINPS       Y15, out, out       \
	VBROADCASTSS minusOne<>(SB), Y15 \
	VMAXPS       Y15, out, out       \
	VMULPS       out, x, Y12         \
	VMULPS       out, y, Y13         \
	VMULPS       out, z, Y14         \
	VSUBPS       Y12, Y0, Y12        \
	VSUBPS       Y13, Y1, Y13        \
	VSUBPS       Y14, Y2, Y14        \
	DOT(Y12, Y13, Y14, Y12, Y13, Y14, out)

// RANK is rankOf.
#define RANK(squared) \
	VPBROADCASTD laneBits<>(SB), Y15   \
	VPANDN       squared, Y15, squared \
	VPOR         laneNumbers<>(SB), squared, squared

// func rankTriangles(triangles *packet, p *shading.Point, out *ranking)
TEXT ·rankTriangles(SB), NOSPLIT, $0-24
	WITHOUT_AVX2(·rankTrianglesPortably)
	MOVQ triangles+0(FP), SI
	MOVQ p+8(FP), DX
	MOVQ out+16(FP), DI

	// Y0 to Y2 lead from the point to a, Y3 to Y5 from there to b, and Y6 to Y8 to c.
	LOAD_EDGES(AXIS_X, Y0, Y3, Y6)
	LOAD_EDGES(AXIS_Y, Y1, Y4, Y7)
	LOAD_EDGES(AXIS_Z, Y2, Y5, Y8)
	FROM_POINT(0, Y0)
	FROM_POINT(4, Y1)
	FROM_POINT(8, Y2)

	// Y9 to Y11 are the normal. The squared distance to the plane waits in out, and Y9 becomes nn.
	CROSS(Y3, Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11)
	DOT(Y9, Y10, Y11, Y0, Y1, Y2, Y12)
	VMOVUPS Y12, (DI)
	CROSS(Y9, Y10, Y11, Y0, Y1, Y2, Y12, Y13, Y14)
	DOT(Y9, Y10, Y11, Y9, Y10, Y11, Y9)
	VMOVUPS (DI), Y10
	VDIVPS  Y9, Y10, Y11
	VMULPS  Y10, Y11, Y11
	VMOVUPS Y11, (DI)

	// Y10 is -u, and Y11 is v. Y9 becomes the mask of the lanes in which the point projects into the triangle.
	DOT(Y12, Y13, Y14, Y6, Y7, Y8, Y10)
	DOT(Y12, Y13, Y14, Y3, Y4, Y5, Y11)
	VXORPS Y15, Y15, Y15
	VSUBPS Y10, Y11, Y12
	VCMPPS $0x11, Y9, Y12, Y9   // less
	VCMPPS $0x12, Y15, Y10, Y10 // at most
	VCMPPS $0x1d, Y15, Y11, Y11 // at least
	VANDPS Y10, Y9, Y9
	VANDPS Y11, Y9, Y9

	TO_SEGMENT(Y3, Y4, Y5, Y10)
	TO_SEGMENT(Y6, Y7, Y8, Y11)
	VMINPS Y11, Y10, Y10
	VADDPS Y3, Y0, Y0
	VADDPS Y4, Y1, Y1
	VADDPS Y5, Y2, Y2
	VSUBPS Y3, Y6, Y6
	VSUBPS Y4, Y7, Y7
	VSUBPS Y5, Y8, Y8
	TO_SEGMENT(Y6, Y7, Y8, Y11)
	VMINPS Y11, Y10, Y10

	VBLENDVPS Y9, (DI), Y10, Y10
	RANK(Y10)
	VMOVDQU   Y10, (DI)
	VZEROUPPER
	RET

// OUTSIDE finds how far the point at DX is outside the boxes at SI, along one axis. Y4 is zero.
#define OUTSIDE(axis, offset, out) \
	VPBROADCASTD offset(DX), Y3             \
	VMOVDQU      (node_lo+axis)(SI), out    \
	VPSUBD       Y3, out, out               \
	VPSUBD       (node_hi+axis)(SI), Y3, Y3 \
	VPMAXSD      Y3, out, out               \
	VPMAXSD      Y4, out, out               \
	VCVTDQ2PS    out, out

// func rankBoxes(boxes *node, p *shading.Point, out *ranking)
TEXT ·rankBoxes(SB), NOSPLIT, $0-24
	WITHOUT_AVX2(·rankBoxesPortably)
	MOVQ    boxes+0(FP), SI
	MOVQ    p+8(FP), DX
	MOVQ    out+16(FP), DI
	VPXOR   Y4, Y4, Y4
	OUTSIDE(AXIS_X, 0, Y0)
	OUTSIDE(AXIS_Y, 4, Y1)
	OUTSIDE(AXIS_Z, 8, Y2)
	DOT(Y0, Y1, Y2, Y0, Y1, Y2, Y3)
	RANK(Y3)
	VPOR    node_absent(SI), Y3, Y3
	VMOVDQU Y3, (DI)
	VZEROUPPER
	RET

// EXTREME reduces one axis of the packet at SI by an operation, and stores that in a side of the box at DI.
#define EXTREME(operation, axis, side) \
	VMOVDQU      axis(SI), Y0                \
	operation    (axis+CORNER_B)(SI), Y0, Y0 \
	operation    (axis+CORNER_C)(SI), Y0, Y0 \
	VEXTRACTI128 $1, Y0, X1                  \
	operation    X1, X0, X0                  \
	VPSHUFD      $0x4e, X0, X1               \
	operation    X1, X0, X0                  \
	VPSHUFD      $0xb1, X0, X1               \
	operation    X1, X0, X0                  \
	VMOVD        X0, (side+axis)(DI)

// func bound(triangles *packet, parent *node, lane uint32)
TEXT ·bound(SB), NOSPLIT, $0-20
	WITHOUT_AVX2(·boundPortably)
	MOVQ triangles+0(FP), SI
	MOVQ parent+8(FP), DI
	MOVL lane+16(FP), AX
	ANDL $(const_lanes-1), AX
	LEAQ (DI)(AX*4), DI
	EXTREME(VPMINSD, AXIS_X, node_lo)
	EXTREME(VPMINSD, AXIS_Y, node_lo)
	EXTREME(VPMINSD, AXIS_Z, node_lo)
	EXTREME(VPMAXSD, AXIS_X, node_hi)
	EXTREME(VPMAXSD, AXIS_Y, node_hi)
	EXTREME(VPMAXSD, AXIS_Z, node_hi)
	VZEROUPPER
	RET

// func weighAreas(triangles *packet, weights *[8]float32)
TEXT ·weighAreas(SB), NOSPLIT, $0-16
	WITHOUT_AVX2(·weighAreasPortably)
	MOVQ         triangles+0(FP), SI
	MOVQ         weights+8(FP), DI
	LOAD_EDGES(AXIS_X, Y0, Y3, Y6)
	LOAD_EDGES(AXIS_Y, Y1, Y4, Y7)
	LOAD_EDGES(AXIS_Z, Y2, Y5, Y8)
	CROSS(Y3, Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11)
	DOT(Y9, Y10, Y11, Y9, Y10, Y11, Y0)
	VSQRTPS      Y0, Y0
	VBROADCASTSS half<>(SB), Y1
	VMULPS       Y1, Y0, Y0
	VMULPS       (DI), Y0, Y0
	VMOVUPS      Y0, (DI)
	VZEROUPPER
	RET

// func prefetch(from unsafe.Pointer, bytes uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ from+0(FP), SI
	MOVQ bytes+8(FP), CX

line:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	SUBQ       $64, CX
	JGT        line
	RET
