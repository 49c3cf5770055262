package workfile

// A value is stored as its memory wherever that holds no pointers, so a mesh costs no more than a copy. A pointer is a
// count of 0 or 1 and its target, and a slice, map or string is its length and its contents.

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"citylod/internal/wire"
)

// isPlain says that a type holds no pointers.
func isPlain(t reflect.Type) bool {
	switch kind := t.Kind(); kind {
	case reflect.Array:
		return isPlain(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !isPlain(field.Type) {
				return false
			}
		}
		return true
	default:
		return reflect.Bool <= kind && kind <= reflect.Complex128
	}
}

// plainTypes remembers the results of [isPlain].
type plainTypes map[reflect.Type]bool

func (p plainTypes) has(t reflect.Type) bool {
	plain, known := p[t]
	if !known {
		plain = isPlain(t)
		p[t] = plain
	}
	return plain
}

// memoryOf returns that of count values in a row, the first of which is addressable.
func memoryOf(first reflect.Value, count int) []byte {
	return unsafe.Slice((*byte)(first.Addr().UnsafePointer()), count*int(first.Type().Size()))
}

type encoder struct {
	wire.Writer
	plain plainTypes
	err   error
}

// encode appends an addressable value.
func (e *encoder) encode(v reflect.Value) {
	if e.plain.has(v.Type()) {
		e.Data = append(e.Data, memoryOf(v, 1)...)
		return
	}
	switch v.Kind() {
	case reflect.String:
		e.String(v.String())
	case reflect.Pointer:
		if v.IsNil() {
			e.Count(0)
		} else {
			e.Count(1)
			e.encode(v.Elem())
		}
	case reflect.Slice:
		e.Count(v.Len())
		e.encodeElements(v)
	case reflect.Array:
		e.encodeElements(v)
	case reflect.Struct:
		for i := range v.NumField() {
			e.encode(v.Field(i))
		}
	case reflect.Map:
		e.Count(v.Len())
		for key, value := range v.Seq2() {
			e.encode(addressableCopy(key))
			e.encode(addressableCopy(value))
		}
	default:
		if !v.IsZero() {
			e.err = fmt.Errorf("a work file cannot hold a value of the type %v", v.Type())
		}
	}
}

func (e *encoder) encodeElements(list reflect.Value) {
	if list.Len() > 0 && e.plain.has(list.Type().Elem()) {
		memory := memoryOf(list.Index(0), list.Len())
		if len(e.Data)+len(memory) > cap(e.Data) {
			e.Data = slices.Grow(e.Data, len(e.Data)+len(memory)) // append would grow it by only a quarter
		}
		e.Data = append(e.Data, memory...)
		return
	}
	for i := range list.Len() {
		e.encode(list.Index(i))
	}
}

func addressableCopy(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}

type decoder struct {
	wire.Reader
	plain plainTypes
}

// decode sets an addressable value that is zero.
func (d *decoder) decode(v reflect.Value) {
	if d.plain.has(v.Type()) {
		d.fill(memoryOf(v, 1))
		return
	}
	switch v.Kind() {
	case reflect.String:
		v.SetString(string(d.Bytes()))
	case reflect.Pointer:
		if d.Unsigned(1) == 1 {
			v.Set(reflect.New(v.Type().Elem()))
			d.decode(v.Elem())
		}
	case reflect.Slice:
		if n := d.Count(math.MaxInt, 1); n > 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
			d.decodeElements(v)
		}
	case reflect.Array:
		d.decodeElements(v)
	case reflect.Struct:
		for i := range v.NumField() {
			d.decode(v.Field(i))
		}
	case reflect.Map:
		d.decodeMap(v)
	default: // it was zero
	}
}

func (d *decoder) fill(memory []byte) { copy(memory, d.Take(len(memory))) }

func (d *decoder) decodeElements(list reflect.Value) {
	if list.Len() > 0 && d.plain.has(list.Type().Elem()) {
		d.fill(memoryOf(list.Index(0), list.Len()))
		return
	}
	for i := range list.Len() {
		d.decode(list.Index(i))
	}
}

func (d *decoder) decodeMap(m reflect.Value) {
	for range d.Count(math.MaxInt, 1) {
		key := reflect.New(m.Type().Key()).Elem()
		value := reflect.New(m.Type().Elem()).Elem()
		d.decode(key)
		d.decode(value)
		if m.IsNil() {
			m.Set(reflect.MakeMap(m.Type()))
		}
		m.SetMapIndex(key, value)
	}
}
