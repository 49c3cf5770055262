package geoparquet

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"citylod/importer/internal/jsonscan"
	"citylod/importer/internal/vector"
)

const (
	secondsPerDay = 24 * 60 * 60
	// julianUnixEpoch is the Julian day of 1 January 1970. The timestamps of Spark and Hive count in those.
	julianUnixEpoch = 2440588
	// maxDecimalDigits and maxDecimalBytes are those of Arrow's widest decimal.
	maxDecimalDigits = 76
	maxDecimalBytes  = 32
)

// appendValue appends a value of a column as JSON, with dates as in ISO 8601. For bytes that are not text, it appends
// null and reports that.
func appendValue(dst []byte, f *field, v parquet.Value) (out []byte, isBinary bool) {
	if v.IsNull() {
		return append(dst, "null"...), false
	}
	switch t := f.logical.(type) {
	case *format.DecimalType:
		return appendDecimal(dst, v, int(t.Scale)), false
	case *format.DateType:
		return appendTime(dst, time.Unix(integer(v)*secondsPerDay, 0), time.DateOnly), false
	case *format.TimeType:
		return appendTime(dst, sinceEpoch(integer(v), t.Unit), "15:04:05.999999999"), false
	case *format.TimestampType:
		layout := "2006-01-02T15:04:05.999999999"
		if t.IsAdjustedToUTC {
			layout = time.RFC3339Nano
		}
		return appendTime(dst, sinceEpoch(integer(v), t.Unit), layout), false
	case *format.IntType:
		if !t.IsSigned && v.Kind() == parquet.Int32 {
			return strconv.AppendUint(dst, uint64(v.Uint32()), 10), false
		} else if !t.IsSigned {
			return strconv.AppendUint(dst, v.Uint64(), 10), false
		}
	case *format.UUIDType:
		if id := v.ByteArray(); len(id) == 16 {
			return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, id[:4], id[4:6], id[6:8], id[8:10], id[10:]), false
		}
	case *format.JsonType:
		if text := v.ByteArray(); json.Valid(text) {
			return append(dst, text...), false
		}
	case *format.Float16Type, *format.BsonType:
		return append(dst, "null"...), true
	}
	return appendPlain(dst, v)
}

func appendPlain(dst []byte, v parquet.Value) (out []byte, isBinary bool) {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(dst, v.Boolean()), false
	case parquet.Int32, parquet.Int64:
		return strconv.AppendInt(dst, integer(v), 10), false
	case parquet.Float:
		return vector.AppendNumber(dst, float64(v.Float()), 32), false
	case parquet.Double:
		return vector.AppendNumber(dst, v.Double(), 64), false
	case parquet.Int96:
		words := v.Int96()
		days := int64(words[2]) - julianUnixEpoch
		nanoseconds := int64(words[1])<<32 | int64(words[0])
		return appendTime(dst, time.Unix(days*secondsPerDay, nanoseconds), time.RFC3339Nano), false
	}
	if text := v.ByteArray(); utf8.Valid(text) {
		return jsonscan.Quote(dst, string(text)), false
	}
	return append(dst, "null"...), true
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func sinceEpoch(count int64, unit format.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.UnixMilli(count)
	case *format.MicroSeconds:
		return time.UnixMicro(count)
	}
	return time.Unix(0, count)
}

func appendTime(dst []byte, t time.Time, layout string) []byte {
	return append(t.UTC().AppendFormat(append(dst, '"'), layout), '"')
}

// appendDecimal appends an integer, or big-endian bytes in two's complement, divided by ten to the power of scale.
func appendDecimal(dst []byte, v parquet.Value, scale int) []byte {
	unscaled := new(big.Int)
	switch {
	case scale < 0 || scale > maxDecimalDigits:
		return append(dst, "null"...)
	case v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64:
		unscaled.SetInt64(integer(v))
	case v.Kind() < parquet.ByteArray || len(v.ByteArray()) > maxDecimalBytes:
		return append(dst, "null"...)
	default:
		digits := v.ByteArray()
		unscaled.SetBytes(digits)
		if len(digits) > 0 && digits[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
		}
	}
	divisor := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	text := new(big.Rat).SetFrac(unscaled, divisor).FloatString(scale)
	if scale > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return append(dst, text...)
}
