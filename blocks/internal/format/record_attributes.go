package format

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/softflow-fec/softflow/graph"
)

const (
	// maxAttributedFrames bounds the attributes that a reader holds ahead of their frames.
	maxAttributedFrames = 4096
	maxAttributeName    = 64 // bytes, as a spec allows
)

// attributeBytes returns the most that attributes add to a record, and to each of its frames.
func attributeBytes(attributes []graph.Attribute) (perRecord, perFrame int64) {
	const mapHeader, nameHeader, listHeader, number = 6, 2, 3, 9
	if len(attributes) > 0 {
		perRecord = mapHeader
	}
	for _, a := range attributes {
		perRecord += nameHeader + int64(len(a.Name)) + listHeader
	}
	return perRecord, number * int64(len(attributes))
}

func isInteger(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<63 }

// encodeAttributes takes the values frame after frame, and writes a list for each name.
func encodeAttributes(e *msgpack.Encoder, attributes []graph.Attribute, values []float64) error {
	err := e.EncodeMapLen(len(attributes))
	for i, a := range attributes {
		err = errors.Join(err, e.EncodeString(a.Name), e.EncodeArrayLen(len(values)/len(attributes)))
		for ; i < len(values) && err == nil; i += len(attributes) {
			switch v := values[i]; {
			case a.Type == graph.Bool:
				err = e.EncodeBool(v != 0)
			case a.Type == graph.Int && isInteger(v):
				err = e.EncodeInt(int64(v))
			default:
				err = e.EncodeFloat64(v)
			}
		}
	}
	return err
}

// heldAttributes are those of a record that the flow asks for.
type heldAttributes struct {
	values []float64 // frame after frame
	given  int       // frames
	found  []bool
	name   [maxAttributeName]byte
	names  []byte // the first few of the record's, for a message
}

// readAttributes reads the map of a record of so many frames.
func (d *recordReader) readAttributes(frames int64) error {
	if d.length(d.fields.DecodeArrayLen, 2, "its last element") != 2 && d.err == nil {
		return errors.New("its last element must be the attributes and the samples")
	}
	if frames > maxAttributedFrames {
		return fmt.Errorf("it has attributes of %d frames; the limit is %d", frames, maxAttributedFrames)
	}
	h, wanted := &d.held, d.Attributes
	h.values = slices.Grow(h.values[:0], int(frames)*len(wanted))[:int(frames)*len(wanted)]
	for left := d.length(d.fields.DecodeMapLen, math.MaxInt32, "its attributes"); left > 0 && d.err == nil; left-- {
		name := d.text(h.name[:], "an attribute's name")
		if n := d.length(d.fields.DecodeArrayLen, maxAttributedFrames, "an attribute"); d.err == nil && int64(n) != frames {
			return fmt.Errorf("it has %d frames, but %d values of the attribute %q", frames, n, name)
		}
		if len(h.names) < 200 {
			h.names = append(append(h.names, ", "...), name...)
		}
		i := slices.IndexFunc(wanted, func(a graph.Attribute) bool { return a.Name == string(name) })
		for frame := 0; frame < int(frames) && d.err == nil; frame++ {
			if v := d.attributeValue(name); i >= 0 && d.err == nil {
				h.values[frame*len(wanted)+i], d.err = v, checkAttribute(wanted[i], v)
			}
		}
		if i >= 0 {
			h.found[i] = true
		}
	}
	return d.err
}

func (d *recordReader) attributeValue(name []byte) (v float64) {
	var code byte
	switch code, d.err = d.fields.PeekCode(); {
	case d.err != nil:
	case code == msgpcode.True:
		v, d.err = 1, d.fields.Skip()
	case code == msgpcode.False:
		d.err = d.fields.Skip()
	case code == msgpcode.Uint64:
		var n uint64
		n, d.err = d.fields.DecodeUint64()
		v = float64(n)
	case msgpcode.IsFixedNum(code), code >= msgpcode.Float && code <= msgpcode.Int64:
		v, d.err = d.fields.DecodeFloat64()
	default:
		d.err = fmt.Errorf("a value of the attribute %q is neither a number nor a boolean", string(name))
	}
	return v
}

func checkAttribute(a graph.Attribute, v float64) error {
	if a.Type == graph.Bool && v != 0 && v != 1 || a.Type == graph.Int && !isInteger(v) {
		return fmt.Errorf("the attribute %s is %v, but is read as %q; write %[1]s:float", a.Name, v, a.Type)
	}
	return nil
}

// checkAttributesFound refuses a record that lacks one that the flow asks for.
func (d *recordReader) checkAttributesFound() error {
	switch i := slices.Index(d.held.found, false); {
	case i < 0:
		return nil
	case len(d.held.names) == 0:
		return errors.New("it holds no attributes; write it with attributes: on")
	default:
		return fmt.Errorf("it holds no attribute %s, only %q", d.Attributes[i].Name, d.held.names[len(", "):])
	}
}

// giveAttributes gives those of the frames whose last value has been read.
func (d *recordReader) giveAttributes() {
	h, n := &d.held, len(d.Attributes)
	if n == 0 {
		return
	}
	for whole := len(h.values)/n - int(divideUp(d.left, d.frameValues)); h.given < whole; h.given++ {
		d.GiveAttributes(h.values[h.given*n:][:n])
	}
}
