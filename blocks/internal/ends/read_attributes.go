package ends

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

var (
	positionAttribute = graph.Attribute{Name: "position", Type: graph.Int, Help: "the index in the input of the frame's first position"}

	readAttributeParams = []graph.Param{
		{Name: "position", Type: graph.Bool, Default: "off", Help: "gives each frame the attribute position: the index in the input of its first position"},
		{Name: "attributes", Help: "the attributes to take from the records, with commas between; one that no shipped block gives is a float unless it is written as NAME:int or NAME:bool"},
	}

	attributeTypeNames = []string{"int", "float", "bool"}
	attributeTypes     = []graph.ParamType{graph.Int, graph.Float, graph.Bool}

	spacedColon = regexp.MustCompile(`\s*:\s*`)
)

// declareAttributes gives a reader's frames the attributes that its parameters ask for.
func (f family) declareAttributes(s *graph.Setup, e *end) (err error) {
	if e.Attributes, err = f.parseAttributes(s.Text("attributes")); err != nil {
		return blame("attributes", err)
	}
	stream := checkFrames(e.Signal)
	switch stored := len(e.Attributes) > 0; {
	case stored && stream != nil:
		return blame("attributes", stream)
	case stored && e.Format != "" && e.CheckAttributes() != nil:
		return blame("attributes", e.CheckAttributes())
	case !s.Bool("position"):
	case stream != nil:
		return blame("position", stream)
	case named(e.Attributes, positionAttribute.Name) >= 0:
		return blame("position", errors.New("attributes already takes the position from the records; leave out one of the two"))
	default:
		s.AddAttribute(positionAttribute)
	}
	for _, a := range e.Attributes {
		s.AddAttribute(a)
	}
	return nil
}

func checkFrames(s graph.Signal) error {
	if s.Streams > 0 {
		return fmt.Errorf("only frames have attributes, and this is %v; give a frame length (k in a shipped flow)", s)
	}
	return nil
}

func named(attributes []graph.Attribute, name string) int {
	return slices.IndexFunc(attributes, func(a graph.Attribute) bool { return a.Name == name })
}

func (f family) parseAttributes(text string) (list []graph.Attribute, err error) {
	for _, item := range strings.Fields(strings.ReplaceAll(spacedColon.ReplaceAllString(text, ":"), ",", " ")) {
		name, typ, typed := strings.Cut(item, ":")
		a := graph.Attribute{Name: name, Type: graph.Float, Help: "from the input"}
		if i := named(f.attributes, name); i >= 0 {
			a = f.attributes[i]
		}
		if i := slices.Index(attributeTypeNames, strings.ToLower(typ)); i >= 0 {
			a.Type = attributeTypes[i]
		} else if typed {
			return nil, words.Unknown("type", typ, attributeTypeNames)
		}
		if named(list, name) >= 0 {
			return nil, fmt.Errorf("%s is named twice", name)
		}
		list = append(list, a)
	}
	return list, nil
}

// attributeQueue holds the attributes of the whole frames that wait for a batch. A nil
// one is that of a reader that gives none.
type attributeQueue struct {
	stored              []graph.Attribute
	values              []float64 // of those, frame after frame
	length, frameValues int

	position bool
	// The frames so far are counted as they are pushed and popped. The one that is
	// popped next has the position next, unless a break comes before it.
	pushed, popped, next int64
	breaks               []frameAt
}

type frameAt struct{ frame, position int64 }

func newAttributeQueue(s graph.Signal, stored []graph.Attribute, position bool) *attributeQueue {
	if len(stored) == 0 && !position {
		return nil
	}
	return &attributeQueue{stored: stored, position: position, length: s.Len, frameValues: bridge.FrameValues(s)}
}

// restart says that the next frame to be pushed follows a break.
func (q *attributeQueue) restart(position int64) {
	if q == nil {
		return
	}
	if last := len(q.breaks) - 1; last >= 0 && q.breaks[last].frame == q.pushed {
		q.breaks = q.breaks[:last]
	}
	q.breaks = append(q.breaks, frameAt{q.pushed, position})
}

// push takes the attributes of the frames that became whole as the values that are held
// grew from one count to another. Any more are of frames that failed a check.
func (q *attributeQueue) push(from, to int, values []float64) error {
	if q == nil {
		return nil
	}
	frames := to/q.frameValues - from/q.frameValues
	if len(values) < frames*len(q.stored) {
		return errors.New("the format's reader gave a frame without its attributes")
	}
	q.values, q.pushed = append(q.values, values[:frames*len(q.stored)]...), q.pushed+int64(frames)
	return nil
}

// pop sets the attributes of the next frames in a batch, which is nil if nothing reads it.
func (q *attributeQueue) pop(b *graph.Batch, frames int) {
	if q == nil {
		return
	}
	for lane := range frames {
		if len(q.breaks) > 0 && q.breaks[0].frame == q.popped {
			q.next = q.breaks[0].position
			q.breaks = slices.Delete(q.breaks, 0, 1)
		}
		if q.position && b != nil {
			b.Attribute(positionAttribute.Name)[lane] = float64(q.next)
		}
		q.next, q.popped = q.next+int64(q.length), q.popped+1
	}
	for i := 0; i < len(q.stored) && b != nil; i++ {
		values := b.Attribute(q.stored[i].Name)
		for lane := range frames {
			values[lane] = q.values[lane*len(q.stored)+i]
		}
	}
	q.values = slices.Delete(q.values, 0, frames*len(q.stored))
}
