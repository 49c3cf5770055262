#include "go_asm.h"
#include "textflag.h"

// TERM reads the term at SI: its share into Y3, and the offsets of its residual and its view's look into AX and BX.
#define TERM \
	MOVL         term_cell(SI), AX             \
	MOVL         AX, BX                        \
	SHRL         $const_viewBits, AX           \
	ANDL         $((1<<const_viewBits)-1), BX  \
	SHLQ         $5, AX                        \
	SHLQ         $5, BX                        \
	VBROADCASTSS term_share(SI), Y3

// func sumTermsAVX2(sums *termSums, terms []term, residuals []wideLook, gaps *gapLooks)
TEXT ·sumTermsAVX2(SB), NOSPLIT, $0-64
	MOVQ   terms_base+8(FP), SI
	MOVQ   terms_len+16(FP), CX
	MOVQ   residuals_base+32(FP), DI
	MOVQ   gaps+56(FP), DX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2

nextTerm:
	MOVL       (const_prefetchTerms*term__size+term_cell)(SI), AX
	SHRL       $const_viewBits, AX
	SHLQ       $5, AX
	PREFETCHT0 (DI)(AX*1)
	TERM
	VMULPS (DI)(AX*1), Y3, Y4
	VADDPS Y4, Y0, Y0
	VMULPS (DX)(BX*1), Y4, Y4
	VADDPS Y4, Y1, Y1
	VMULPS Y3, Y3, Y3
	VMULPS (DX)(BX*1), Y3, Y3
	VADDPS Y3, Y2, Y2
	ADDQ   $term__size, SI
	DECQ   CX
	JNZ    nextTerm

	MOVQ    sums+0(FP), AX
	VMOVUPS Y0, termSums_residual(AX)
	VMOVUPS Y1, termSums_alongGaps(AX)
	VMOVUPS Y2, termSums_gapLook(AX)
	VZEROUPPER
	RET

// func applyChangeAVX2(change *wideLook, moreGaps float32, terms []term, residuals []wideLook, gaps *gapLooks)
TEXT ·applyChangeAVX2(SB), NOSPLIT, $0-72
	MOVQ         change+0(FP), AX
	VMOVUPS      (AX), Y0
	VBROADCASTSS moreGaps+8(FP), Y1
	MOVQ         terms_base+16(FP), SI
	MOVQ         terms_len+24(FP), CX
	MOVQ         residuals_base+40(FP), DI
	MOVQ         gaps+64(FP), DX

nextTerm:
	TERM
	VMULPS  (DX)(BX*1), Y1, Y2
	VADDPS  Y0, Y2, Y2
	VMULPS  Y3, Y2, Y2
	VMOVUPS (DI)(AX*1), Y4
	VSUBPS  Y2, Y4, Y4
	VMOVUPS Y4, (DI)(AX*1)
	ADDQ    $term__size, SI
	DECQ    CX
	JNZ     nextTerm
	VZEROUPPER
	RET
