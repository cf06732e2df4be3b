package stored

import (
	"bytes"
	"runtime"
	"testing"
)

func TestDeclaredLengthsTakeNoMemory(t *testing.T) {
	key := func(name string) []byte { return append([]byte{0x81, 0xa0 + byte(len(name))}, name...) }
	for name, data := range map[string][]byte{
		"array":  append(key("counts"), 0xdd, 0x7f, 0xff, 0xff, 0xff),
		"string": append(key("stopped_by"), 0xdb, 0x7f, 0xff, 0xff, 0xff),
		"map":    {0xdf, 0x7f, 0xff, 0xff, 0xff},
		"ext":    append(key("other"), 0xc9, 0x7f, 0xff, 0xff, 0xff, 1),
		"nested": append(append(key("other"), bytes.Repeat([]byte{0x91}, 1e6)...), 0),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := Unmarshal(data, new(Tally))
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || taken > 1<<16 {
			t.Errorf("%s: %v, with %d bytes taken", name, err, taken)
		}
	}
}
