// Package npy reads and writes NumPy's .npy files: arrays of booleans,
// integers, floats or complex numbers, in either byte order and either memory
// order, in versions 1 to 3 of the format.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
)

// Magic is how every .npy file starts.
const Magic = "\x93NUMPY"

const (
	maxHeader     = 1 << 16
	maxDimensions = 64
	maxElements   = 1 << 56 // so that a size in bytes fits an int64
)

// Header describes the array that follows it.
type Header struct {
	Type    scalar.Type // of each part, if Complex; booleans are bytes
	Complex bool
	Fortran bool // the first index varies fastest
	Shape   []int64
}

// Numbers returns how many numbers the array holds, a complex one being two.
func (h Header) Numbers() int64 {
	n := int64(h.parts())
	for _, d := range h.Shape {
		n *= d
	}
	return n
}

func (h Header) parts() int {
	if h.Complex {
		return 2
	}
	return 1
}

// ReadHeader reads exactly the header.
func ReadHeader(r io.Reader) (Header, error) {
	var start [len(Magic) + 2]byte
	n, err := io.ReadFull(r, start[:])
	switch seen := string(start[:min(n, len(Magic))]); {
	case strings.HasPrefix(seen, "PK\x03\x04"):
		return Header{}, errors.New("this is a zip archive, as numpy.savez writes; save one array with numpy.save")
	case !strings.HasPrefix(Magic, seen):
		return Header{}, errors.New(`not an npy file: it does not start with "\x93NUMPY"`)
	case err != nil:
		return Header{}, cutShort(err)
	}
	var length [4]byte
	switch major := start[len(Magic)]; major {
	case 1:
		_, err = io.ReadFull(r, length[:2])
	case 2, 3:
		_, err = io.ReadFull(r, length[:])
	default:
		return Header{}, fmt.Errorf("npy version %d is unknown; versions 1 to 3 can be read", major)
	}
	if err != nil {
		return Header{}, cutShort(err)
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxHeader {
		return Header{}, fmt.Errorf("the npy header claims %d bytes; the limit is %d", size, maxHeader)
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(r, text); err != nil {
		return Header{}, cutShort(err)
	}
	return parse(string(text))
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the input ends before its npy header is complete")
	}
	return err
}

// The header is a Python dictionary with these three keys, in any order.
var (
	descrEntry = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	typeCode   = regexp.MustCompile(`^([<>|=]?)([biufc])(\d\d?)$`)
)

func parse(text string) (Header, error) {
	descr := descrEntry.FindStringSubmatch(text)
	order := orderEntry.FindStringSubmatch(text)
	shape := shapeEntry.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return Header{}, errors.New("the npy header is damaged: it must give descr, fortran_order and shape")
	}
	h := Header{Fortran: order[1] == "True"}
	if !h.parseType(descr[1]) {
		name := "a record type"
		if descr[1] != "" {
			name = fmt.Sprintf("type %.20q", descr[1])
		}
		return Header{}, fmt.Errorf("the npy array has %s; save booleans, integers, floats or complex numbers of up to 64 bits a part", name)
	}
	return h, h.parseShape(shape[1])
}

func (h *Header) parseType(descr string) bool {
	m := typeCode.FindStringSubmatch(descr)
	if m == nil {
		return false
	}
	size, _ := strconv.Atoi(m[3])
	h.Type = scalar.Type{Kind: scalar.Kind(m[2][0]), Size: size, BigEndian: m[1] == ">"}
	switch code := m[2] + m[3]; code {
	case "b1":
		h.Type = scalar.U8
	case "c8", "c16":
		h.Type.Kind, h.Type.Size, h.Complex = scalar.Float, size/2, true
	}
	switch h.Type.Kind {
	case scalar.Int, scalar.Uint:
		return slices.Contains([]int{1, 2, 4, 8}, h.Type.Size)
	case scalar.Float:
		return slices.Contains([]int{2, 4, 8}, h.Type.Size)
	}
	return false
}

func (h *Header) parseShape(tuple string) error {
	elements := int64(1)
	for _, field := range strings.Fields(strings.ReplaceAll(tuple, ",", " ")) {
		// Python 2 wrote long integers with an L.
		d, err := strconv.ParseInt(strings.TrimSuffix(field, "L"), 10, 64)
		if err != nil || d < 0 {
			return fmt.Errorf("the npy header is damaged: %.30q is not a dimension", field)
		}
		if d > maxElements/elements || len(h.Shape) == maxDimensions {
			return fmt.Errorf("the npy shape (%.60s) is too large", tuple)
		}
		elements *= max(d, 1)
		h.Shape = append(h.Shape, d)
	}
	return nil
}

// Bytes returns the header in version 1 of the format. For up to three
// dimensions it is always 128 bytes long, so a writer can replace it once it
// knows how much it wrote.
func (h Header) Bytes() []byte {
	order, kind, fortran := '<', rune(h.Type.Kind), "False"
	switch {
	case h.Type.Size == 1:
		order = '|'
	case h.Type.BigEndian:
		order = '>'
	}
	if h.Complex {
		kind = 'c'
	}
	if h.Fortran {
		fortran = "True"
	}
	shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(h.Shape), "[]"), " ", ", ")
	if len(h.Shape) == 1 {
		shape += ","
	}
	text := fmt.Sprintf("{'descr': '%c%c%d', 'fortran_order': %s, 'shape': (%s), }",
		order, kind, h.parts()*h.Type.Size, fortran, shape)

	const prefix, align = len(Magic) + 4, 128
	length := (prefix+len(text)+align)/align*align - prefix
	out := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(length))
	return fmt.Appendf(out, "%-*s\n", length-1, text)
}
