package npy

import (
	"bytes"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
)

func file(version byte, dict, data string) []byte {
	out := append([]byte(Magic), version, 0)
	out = binary.LittleEndian.AppendUint16(out, uint16(len(dict)))
	if version > 1 {
		out = append(out, 0, 0)
	}
	return append(out, dict+data...)
}

func dict(descr, fortran, shape string) string {
	return "{'descr': '" + descr + "', 'fortran_order': " + fortran + ", 'shape': (" + shape + "), }\n"
}

func TestEveryTypeInBothByteOrders(t *testing.T) {
	check := func(code string, stored any, want ...float64) {
		t.Helper()
		for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
			data, _ := binary.Append(nil, order, stored)
			for version := byte(1); version <= 3; version++ {
				got, shape, err := Read(bytes.NewReader(file(version, dict(mark+code, "False", "2,"), string(data))))
				if err != nil || !slices.Equal(got, want) || !slices.Equal(shape, []int{2}) {
					t.Errorf("%s%s, version %d: got %v, shape %v, %v; want %v", mark, code, version, got, shape, err, want)
				}
			}
		}
	}
	check("b1", []bool{true, false}, 1, 0)
	check("i1", []int8{-128, 127}, -128, 127)
	check("i2", []int16{-300, 2}, -300, 2)
	check("i4", []int32{-70000, 2}, -70000, 2)
	check("i8", []int64{-1 << 40, 2}, -1<<40, 2)
	check("u1", []uint8{255, 2}, 255, 2)
	check("u2", []uint16{65535, 2}, 65535, 2)
	check("u4", []uint32{1 << 31, 2}, 1<<31, 2)
	check("u8", []uint64{1 << 63, 2}, 1<<63, 2)
	check("f2", []uint16{0xc100, 0x7bff}, -2.5, 65504)
	check("f2", []uint16{0x0001, 0xfc00}, 0x1p-24, math.Inf(-1))
	check("f4", []float32{-0.5, 3}, -0.5, 3)
	check("f8", []float64{0.1, -1e300}, 0.1, -1e300)
	check("c8", []complex64{1 + 2i, 3 - 4i}, 1, 2, 3, -4)
	check("c16", []complex128{1 + 2i, 3 - 4i}, 1, 2, 3, -4)
}

func TestFortranOrder(t *testing.T) {
	// Element (i, 0, j, k) of a 2×1×3×2 array holds its row-major position.
	var data []byte
	for k := range byte(2) {
		for j := range byte(3) {
			for i := range byte(2) {
				data = append(data, 6*i+2*j+k)
			}
		}
	}
	got, _, err := Read(bytes.NewReader(file(1, `{"shape":(2L,1L,3L,2L),"fortran_order":True,"descr":"|u1"}`, string(data))))
	if want := []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestHeaderIsWrittenAsNumPyWritesIt(t *testing.T) {
	h := Header{Type: scalar.F32, Complex: true, Shape: []int64{1 << 40, 40}}
	want := Magic + "\x01\x00v\x00{'descr': '<c8', 'fortran_order': False, 'shape': (1099511627776, 40), }"
	want += strings.Repeat(" ", 127-len(want)) + "\n"
	if got := string(h.Bytes()); got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

var bad = map[string][]byte{
	"not an npy file":   []byte("1 2 3"),
	"numpy.savez":       []byte("PK\x03\x04...."),
	"ends before":       []byte(Magic + "\x01\x00\x40\x00{"),
	"version 4":         file(4, "", ""),
	"limit is 65536":    []byte(Magic + "\x02\x00\xff\xff\xff\xff"),
	"must give descr":   file(1, "{}", ""),
	`type "|O"`:         file(1, dict("|O", "False", "1,"), ""),
	`type "<f16"`:       file(1, dict("<f16", "False", "1,"), ""),
	"a record type":     file(1, "{'descr': [('a', '<f4')], 'fortran_order': False, 'shape': (1,)}", ""),
	"not a dimension":   file(1, dict("<f4", "False", "-1,"), ""),
	"too large":         file(1, dict("<f4", "False", "4294967296, 4294967296"), ""),
	"ascontiguousarray": file(1, dict("<f4", "True", "100000, 100000"), ""),
	"it has 3 of its":   file(1, dict("<f4", "False", "1000000000000,"), "abc"),
}

func TestBadFiles(t *testing.T) {
	for want, data := range bad {
		if _, _, err := Read(bytes.NewReader(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file(1, dict(">i2", "True", "2, 2"), "abcdefgh"))
	f.Add(file(3, dict("<c8", "False", ""), "abcdefgh"))
	for _, data := range bad {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		values, _, err := Read(bytes.NewReader(data))
		if err != nil {
			return
		}
		h, _ := ReadHeader(bytes.NewReader(data))
		h.Type.BigEndian = h.Type.BigEndian && h.Type.Size > 1
		again, err := ReadHeader(bytes.NewReader(h.Bytes()))
		if err != nil || !reflect.DeepEqual(again, h) || len(values) > len(data) {
			t.Errorf("%+v with %d values came back as %+v, %v", h, len(values), again, err)
		}
	})
}
