#include "textflag.h"
#include "go_asm.h"

#define CANDIDATE SI
#define LEFT CX
#define VERTICES R8
#define INTO R9
#define POSITIONS R10
#define STARS R11
#define TRIANGLES R12

#define VERTEX_SHIFT 6 // a vertex has 64 bytes

#define PREFETCH_VERTEX(end) \
	MOVL       end(CANDIDATE), AX \
	MOVL       (INTO)(AX*4), AX   \
	LEAQ       (AX)(AX*2), BX     \
	PREFETCHT0 (POSITIONS)(BX*4)  \
	SHLQ       $VERTEX_SHIFT, AX  \
	PREFETCHT0 (VERTICES)(AX*1)

// func prefetchVertices(s *Simplifier, candidates []candidate)
TEXT ·prefetchVertices(SB), NOSPLIT, $0-32
	MOVQ s+0(FP), DI
	MOVQ Simplifier_vertices(DI), VERTICES
	MOVQ Simplifier_into(DI), INTO
	MOVQ Simplifier_positions(DI), POSITIONS
	MOVQ candidates_base+8(FP), CANDIDATE
	MOVQ candidates_len+16(FP), LEFT
	JMP  next

vertices:
	PREFETCH_VERTEX(candidate_a)
	PREFETCH_VERTEX(candidate_b)
	ADDQ $candidate__size, CANDIDATE

next:
	DECQ LEFT
	JGE  vertices
	RET

// FIND_STAR points DX at the star of one end of the candidate, and puts the index of its last corner in DI.
#define FIND_STAR(end) \
	MOVL end(CANDIDATE), AX                 \
	SHLQ $VERTEX_SHIFT, AX                  \
	MOVL vertex_first(VERTICES)(AX*1), DX   \
	MOVL vertex_valence(VERTICES)(AX*1), DI \
	LEAQ (STARS)(DX*4), DX                  \
	DECL DI

// PREFETCH_TRIANGLE takes the star's last triangle if it has no corner i.
#define PREFETCH_TRIANGLE(i) \
	MOVL       $i, AX         \
	CMPL       AX, DI         \
	CMOVLHI    DI, AX         \
	MOVL       (DX)(AX*4), AX \
	SHRL       $2, AX         \
	LEAQ       (AX)(AX*4), AX \
	PREFETCHT0 8(TRIANGLES)(AX*4)

#define PREFETCH_TRIANGLES(end) \
	FIND_STAR(end)       \
	PREFETCH_TRIANGLE(0) \
	PREFETCH_TRIANGLE(1) \
	PREFETCH_TRIANGLE(2) \
	PREFETCH_TRIANGLE(3) \
	PREFETCH_TRIANGLE(4) \
	PREFETCH_TRIANGLE(5) \
	PREFETCH_TRIANGLE(6)

// func prefetchStars(s *Simplifier, candidates []candidate)
TEXT ·prefetchStars(SB), NOSPLIT, $0-32
	MOVQ s+0(FP), DI
	MOVQ Simplifier_vertices(DI), VERTICES
	MOVQ Simplifier_stars(DI), STARS
	MOVQ Simplifier_triangles(DI), TRIANGLES
	MOVQ candidates_base+8(FP), CANDIDATE
	MOVQ candidates_len+16(FP), LEFT
	JMP  nextStars

stars:
	FIND_STAR(candidate_a)
	PREFETCHT0 (DX)
	FIND_STAR(candidate_b)
	PREFETCHT0 (DX)
	ADDQ       $candidate__size, CANDIDATE

nextStars:
	DECQ LEFT
	JGE  stars
	MOVQ candidates_base+8(FP), CANDIDATE
	MOVQ candidates_len+16(FP), LEFT
	JMP  nextTriangles

triangles:
	PREFETCH_TRIANGLES(candidate_a)
	PREFETCH_TRIANGLES(candidate_b)
	ADDQ $candidate__size, CANDIDATE

nextTriangles:
	DECQ LEFT
	JGE  triangles
	RET
