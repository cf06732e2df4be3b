package transport

import "testing"

var places = map[string]Place{
	"-":                                {Scheme: Standard},
	`C:\soft bits.s8`:                  {Name: `C:\soft bits.s8`},
	"tcp://:5000":                      {Scheme: TCP, Name: "127.0.0.1:5000", listen: true},
	"TCP://radio:5000/":                {Scheme: TCP, Name: "radio:5000"},
	"tcp://[::]:5000?listen&Reconnect": {Scheme: TCP, Name: "[::]:5000", listen: true, Reconnect: true},
	"tcp://:5000?listen=off":           {Scheme: TCP, Name: "127.0.0.1:5000"},
	"udp://:5000?size=1e3":             {Scheme: UDP, Name: "127.0.0.1:5000", Datagram: 1000, listen: true},
	"udp://radio:5000?whole&end=off":   {Scheme: UDP, Name: "radio:5000", Whole: true, noEnd: true},
}

func TestParse(t *testing.T) {
	for text, want := range places {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("%s gives %#v and %v", text, got, err)
		}
	}
	for _, text := range []string{"tcp://", "tcp://:65536", "tcp://a:b", "tcp://u@a:1", "tcp://a:1/x", "udp://:1?reconnect", "udp://:1?size", "udp://:1?end=soon", "tcp://:1?whole", "zmq://:1"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%s gives %#v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range places {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Parse(text); err == nil && p.Scheme == UDP && (p.Datagram < 0 || p.Datagram > MaxDatagram || p.Name[0] == ':') {
			t.Errorf("%q gives %#v", text, p)
		}
	})
}
