// Package branchless turns conditions into numbers, for loops in which a branch would be mispredicted too often.
package branchless

// Bit returns 1 for true and 0 for false. The compiler makes no branch of it.
func Bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
