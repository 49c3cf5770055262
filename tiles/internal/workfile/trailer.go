package workfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"reflect"

	"citylod/internal/wire"
)

// WriteTrailer ends a file with a value that [ReadTrailer] finds. It refuses a type with a field that cannot be
// restored, and an interface that is not nil. Empty slices and maps come back as nil.
func WriteTrailer[T any](w *Writer, value *T) error {
	if err := checkEncodable(reflect.TypeFor[T](), map[reflect.Type]bool{}); err != nil {
		return err
	}
	e := encoder{plain: plainTypes{}}
	if e.encode(reflect.ValueOf(value).Elem()); e.err != nil {
		return e.err
	}
	block := w.Put(e.Data)
	_, err := w.Write(binary.LittleEndian.AppendUint32(nil, block.Size))
	return err
}

// ReadTrailer returns the value that ends a file.
func ReadTrailer[T any](file *io.SectionReader) (*T, error) {
	var word [4]byte
	end := file.Size() - int64(len(word))
	if _, err := file.ReadAt(word[:], end); err != nil {
		return nil, ErrDamaged
	}
	size := binary.LittleEndian.Uint32(word[:])
	data, err := Block{Offset: end - int64(size), Size: size}.Read(file)
	if err != nil {
		return nil, err
	}
	value := new(T)
	d := decoder{Reader: wire.Reader{Data: data}, plain: plainTypes{}}
	if d.decode(reflect.ValueOf(value).Elem()); !d.Done() {
		return nil, ErrDamaged
	}
	return value, nil
}

// LoadTrailer is [ReadTrailer] for a file of a store.
func LoadTrailer[T any](s Store, name string) (value *T, err error) {
	err = s.Read(name, func(file *io.SectionReader) (err error) {
		value, err = ReadTrailer[T](file)
		return err
	})
	return value, err
}

// checkEncodable looks through a type for fields that are unexported, functions or channels.
func checkEncodable(t reflect.Type, seen map[reflect.Type]bool) error {
	if seen[t] {
		return nil
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return checkEncodable(t.Elem(), seen)
	case reflect.Struct:
		for field := range t.Fields() {
			kind := field.Type.Kind()
			if !field.IsExported() || kind == reflect.Func || kind == reflect.Chan {
				return fmt.Errorf("a work file cannot hold the field %s of %v", field.Name, t)
			}
			if err := checkEncodable(field.Type, seen); err != nil {
				return err
			}
		}
	}
	return nil
}
