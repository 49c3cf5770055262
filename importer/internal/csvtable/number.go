package csvtable

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

func digits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return text != ""
}

// rounded matches scientific notation such as 3.44E+14, to which a spreadsheet rounds a long number.
var rounded = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)

// emptyFraction returns the end of an id such as 12.0 or 12,00, or "".
func emptyFraction(id string) string {
	i := strings.IndexAny(id, ".,")
	if i > 0 && len(id)-i-1 <= 2 && digits(id[:i]) && strings.Trim(id[i+1:], "0") == "" {
		return id[i:]
	}
	return ""
}

// numeral is a cell that may be a number, without its sign and ornaments.
type numeral struct {
	mantissa, exponent      string
	negative, plus, percent bool
}

const currencyPadding = " $€£¥"

func numeralOf(cell string) (n numeral, ok bool) {
	if strings.ContainsFunc(cell, func(r rune) bool { return r >= 0x80 }) {
		cell = strings.NewReplacer("−", "-", "–", "-", "’", "'").Replace(norm.NFKC.String(cell))
	}
	if len(cell) > 2 && cell[0] == '(' && cell[len(cell)-1] == ')' {
		cell = "-" + cell[1:len(cell)-1]
	}
	cell, n.percent = strings.CutSuffix(cell, "%")
	cell, n.negative = strings.CutPrefix(strings.Trim(cell, currencyPadding), "-")
	if !n.negative {
		cell, n.plus = strings.CutPrefix(cell, "+")
		cell, n.negative = strings.CutSuffix(cell, "-")
	}
	n.mantissa = strings.Trim(cell, currencyPadding)
	i := strings.IndexAny(n.mantissa, "eE")
	if i > 0 {
		n.mantissa, n.exponent = n.mantissa[:i], n.mantissa[i:]
		if !digits(strings.TrimLeft(n.exponent[1:], "+-")) {
			return n, false
		}
	}
	return n, n.mantissa != "" && strings.Trim(n.mantissa, "0123456789.,' ") == ""
}

// code reports whether a numeral is written as quantities are not: with a leading zero, as a telephone number with its
// plus sign, or like 12E3, where scientific notation would have one digit before the exponent.
func (n numeral) code() bool {
	const telephoneDigits = 10 // the fewest that are taken for one, with the country's code
	if len(n.mantissa) < 2 || !digits(n.mantissa) {
		return false
	}
	return n.mantissa[0] == '0' || n.hasBareExponent() || n.plus && len(n.mantissa) >= telephoneDigits
}

// hasBareExponent reports whether a numeral is digits, an E and more digits, with no sign or decimal mark among them.
func (n numeral) hasBareExponent() bool {
	return n.exponent != "" && digits(n.mantissa) && digits(n.exponent[1:]) && !n.negative
}

// plain returns the digits without separators of thousands, given the decimal one.
func (n numeral) plain(decimal byte) (text string, ok bool) {
	whole, fraction, parted := strings.Cut(n.mantissa, string(decimal))
	if parted && !digits(fraction) {
		return "", false
	}
	i := strings.IndexAny(whole, ".,' ")
	if i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		for k, group := range groups {
			// India groups by twos, but for the last three digits.
			first := k == 0
			last := k == len(groups)-1
			pair := len(group) == 2 && !last && whole[i] == ','
			validSize := len(group) == 3 || len(group) < 3 && (first || pair)
			if !digits(group) || !validSize || first && group[0] == '0' {
				return "", false
			}
		}
		whole = strings.Join(groups, "")
	}
	if parted {
		return "0" + whole + "." + fraction, true
	}
	return whole, true
}

// appendJSON appends the number, if it is one.
func (n numeral) appendJSON(dst []byte, decimal byte) ([]byte, bool) {
	text, ok := n.plain(decimal)
	if n.percent && n.exponent == "" {
		n.exponent = "e-2"
	}
	v, err := strconv.ParseFloat(text+n.exponent, 64)
	if !ok || err != nil {
		return dst, false
	}
	if n.negative && v != 0 {
		dst = append(dst, '-')
	}
	switch {
	case v > 1<<53 && digits(text+n.exponent): // a float would lose digits
		return append(dst, strings.TrimLeft(text, "0")...), true
	case v > 1e20 || v > 0 && v < 1e-20:
		return strconv.AppendFloat(dst, v, 'e', -1, 64), true
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64), true
}
