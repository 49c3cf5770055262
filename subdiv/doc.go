// Package subdiv refines meshes of quads and triangles on a GPU, after Shiue, Goel
// and Peters, "Mesh Mutation in Programmable Graphics Hardware" (2003).
//
// A [Surface] has a chart for each face of its cage, and each chart has a level. The
// package makes and visits the nodes; a [Rule], which is a short GLSL function of one
// node's 1-disk, gives them their values. docs/subdivision.md describes that language.
//
// It needs cgo.
package subdiv
