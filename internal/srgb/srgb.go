// Package srgb has the transfer functions of IEC 61966-2-1. Values run from 0 to 1 on both sides.
package srgb

import "citylod/internal/portable"

// Decode returns the linear light of an encoded value.
func Decode(encoded float64) float64 {
	if encoded <= 0.04045 {
		return encoded / 12.92
	}
	return portable.Pow((encoded+0.055)/1.055, 2.4)
}

// Encode is the inverse of [Decode].
func Encode(linear float64) float64 {
	if linear <= 0.0031308 {
		return 12.92 * linear
	}
	return 1.055*portable.Pow(linear, 1/2.4) - 0.055
}
