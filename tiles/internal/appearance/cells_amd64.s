#include "go_asm.h"
#include "textflag.h"

// The frame holds these.
#define ROWS_LEFT    8
#define NEXT_LEFT    16 // in cellJob.lefts
#define END_OF_LEFTS 24
#define LEVEL_SKIP   32 // bytes from after a row of a cell to the start of its next
#define FINER_SKIP   40
#define FINER_STEP   48
#define MASKS        56 // the level's, then the finer mesh's

#define TO_LOOK(field) (cellJob_toLook+field)(AX)

DATA halves<>+0(SB)/8, $0x8000800080008000
DATA halves<>+8(SB)/8, $0x8000800080008000
GLOBL halves<>(SB), RODATA|NOPTR, $16

// This moves the direction of a packed look to where a wide look has it.
DATA directionLanes<>+0(SB)/8, $0
DATA directionLanes<>+8(SB)/8, $0x0000000400000000
DATA directionLanes<>+16(SB)/8, $0x0000000600000005
DATA directionLanes<>+24(SB)/8, $0
GLOBL directionLanes<>(SB), RODATA|NOPTR, $32

DATA gapsLane<>+0(SB)/4, $7
GLOBL gapsLane<>(SB), RODATA|NOPTR, $4

// SIGNED gives back what the numbers of a packed look have borrowed, which leaves eight signed 16-bit ones.
#define SIGNED(X) \
	VPADDQ X14, X, X \
	VPXOR  X14, X, X

// func sumCellsAVX2(j *cellJob)
TEXT ·sumCellsAVX2(SB), NOSPLIT, $64-8
	MOVQ  j+0(FP), AX
	MOVQ  cellJob_lefts(AX), BX
	MOVQ  (cellJob_lefts+8)(AX), CX
	LEAQ  (BX)(CX*4), CX
	MOVQ  BX, NEXT_LEFT(SP)
	MOVQ  CX, END_OF_LEFTS(SP)
	MOVQ  cellJob_levelPitch(AX), BX
	SUBQ  cellJob_columns(AX), BX
	SHLQ  $2, BX
	MOVQ  BX, LEVEL_SKIP(SP)
	MOVQ  cellJob_finerStep(AX), CX
	SHLQ  $2, CX
	MOVQ  CX, FINER_STEP(SP)
	IMULQ cellJob_columns(AX), CX
	MOVQ  cellJob_finerPitch(AX), BX
	SHLQ  $2, BX
	SUBQ  CX, BX
	MOVQ  BX, FINER_SKIP(SP)
	MOVL  cellJob_levelMask(AX), BX
	MOVL  BX, MASKS(SP)
	MOVL  cellJob_finerMask(AX), BX
	MOVL  BX, (MASKS+4)(SP)

	MOVQ         cellJob_finerLooks(AX), R8
	MOVQ         cellJob_coverage(AX), R9
	MOVQ         cellJob_tallies(AX), R10
	MOVQ         cellJob_patches(AX), R11
	MOVQ         (cellJob_patches+8)(AX), R12     // the number of patches
	MOVQ         (cellJob_residuals+8)(AX), R14
	SHLQ         $const_pixelBits, R14            // the cell, as a patch has it
	VMOVDQU      halves<>(SB), X14
	VMOVDQU      directionLanes<>(SB), Y13
	VPBROADCASTD gapsLane<>(SB), Y12
	VBROADCASTSS TO_LOOK(cellTransform_perSum), Y11
	VMOVDQU      cellJob_reached(AX), Y10
	VPXOR        Y9, Y9, Y9

nextCell:
	MOVQ  NEXT_LEFT(SP), BX
	MOVL  (BX), DI
	MOVQ  cellJob_level(AX), SI
	LEAQ  (SI)(DI*4), SI
	IMULQ FINER_STEP(SP), DI
	ADDQ  cellJob_finer(AX), DI
	MOVQ  R12, R13                // the cell's first patch
	VPXOR X0, X0, X0              // the sum of the finer mesh
	VPXOR X1, X1, X1              // and of the level
	MOVQ  cellJob_rows(AX), BX
	MOVQ  BX, ROWS_LEFT(SP)

nextRow:
	MOVQ cellJob_columns(AX), R15

nextPixel:
	MOVL      (SI), BX
	ANDL      MASKS(SP), BX
	MOVL      (DI), CX
	ANDL      (MASKS+4)(SP), CX
	SHLQ      $4, CX // the size of a packedLook
	VMOVDQU   (R8)(CX*1), X2
	VPADDQ    X2, X0, X0
	MOVQ      BX, CX
	SHLQ      $5, CX // the size of a coverage
	VPADDQ    coverage_own(R9)(CX*1), X1, X1
	VPMOVZXWD X2, X2
	VPADDD    coverage_seen(R9)(CX*1), X2, X2
	VMOVDQU   X2, coverage_seen(R9)(CX*1)

	// A new patch is always written, and only counted if the triangle has none in this cell. That takes no branch.
	MOVL    BX, patch_number(R11)(R12*8)
	MOVL    R14, patch_cell(R11)(R12*8)
	MOVL    patchTally_latest(R10)(BX*8), CX
	MOVL    CX, DX
	SUBL    R13, DX
	CMOVLMI R12, CX
	SHRL    $31, DX
	MOVL    CX, patchTally_latest(R10)(BX*8)
	ADDL    DX, patchTally_count(R10)(BX*8)
	ADDL    DX, R12
	INCL    patch_cell(R11)(CX*8)

	ADDQ $4, SI
	ADDQ FINER_STEP(SP), DI
	DECQ R15
	JNZ  nextPixel
	ADDQ LEVEL_SKIP(SP), SI
	ADDQ FINER_SKIP(SP), DI
	DECQ ROWS_LEFT(SP)
	JNZ  nextRow

	// X0 becomes the scale, and Y1 the difference.
	VPSUBQ    X1, X0, X1
	SIGNED(X0)
	SIGNED(X1)
	VPMOVSXWD X0, Y2
	VPADDD    Y2, Y10, Y10
	VPMOVSXWD X1, Y1
	VCVTDQ2PS Y1, Y1
	VPMADDWD  TO_LOOK(cellTransform_lumaWeights), X0, X0
	VPSHUFD   $0x4e, X0, X2
	VPADDD    X2, X0, X0
	VPSHUFD   $0xb1, X0, X2
	VPADDD    X2, X0, X0
	VCVTDQ2PS X0, X0
	VADDSS    TO_LOOK(cellTransform_lumaOffset), X0, X0
	VMOVSS    TO_LOOK(cellTransform_lumaGain), X2
	VDIVSS    X0, X2, X0
	VSQRTSS   X0, X0, X0

	// The colour is in the low lanes of Y2, and the direction joins it from Y3.
	VPERMILPS    $0x00, X1, X2
	VMULPS       TO_LOOK(cellTransform_red), X2, X2
	VPERMILPS    $0x55, X1, X3
	VMULPS       TO_LOOK(cellTransform_green), X3, X3
	VADDPS       X3, X2, X2
	VPERMILPS    $0xaa, X1, X3
	VMULPS       TO_LOOK(cellTransform_blue), X3, X3
	VADDPS       X3, X2, X2
	VPERMILPS    $0xff, X1, X3
	VMULPS       TO_LOOK(cellTransform_solid), X3, X3
	VADDPS       X3, X2, X2
	VPERMPS      Y1, Y13, Y3
	VMULPS       Y11, Y3, Y3
	VBLENDPS     $0x38, Y3, Y2, Y2
	VPERMPS      Y1, Y12, Y3
	VMULPS       TO_LOOK(cellTransform_gaps), Y3, Y3
	VADDPS       Y3, Y2, Y2
	VBROADCASTSS X0, Y3
	VMULPS       Y3, Y2, Y2
	VBLENDPS     $0xc0, Y9, Y2, Y2

	MOVQ    R14, CX
	SHRQ    $const_pixelBits, CX
	MOVQ    cellJob_scales(AX), BX
	VMOVSS  X0, (BX)(CX*4)
	SHLQ    $5, CX // the size of a wideLook
	MOVQ    cellJob_residuals(AX), BX
	VMOVUPS Y2, (BX)(CX*1)

	ADDQ $(1<<const_pixelBits), R14
	MOVQ NEXT_LEFT(SP), BX
	ADDQ $4, BX
	MOVQ BX, NEXT_LEFT(SP)
	CMPQ BX, END_OF_LEFTS(SP)
	JNE  nextCell

	SHRQ    $const_pixelBits, R14
	MOVQ    R12, (cellJob_patches+8)(AX)
	MOVQ    R14, (cellJob_residuals+8)(AX)
	MOVQ    R14, (cellJob_scales+8)(AX)
	VMOVDQU Y10, cellJob_reached(AX)
	VZEROUPPER
	RET
