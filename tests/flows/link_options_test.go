package flows_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// At rate 5/6 a mask of five bits passes through the decoder of NRZ-M.
func TestReceiveNRZM(t *testing.T) {
	for _, rate := range []string{"none", "5/6"} {
		vars := []string{"puncture=" + rate, "frame_bytes=21", "differential=on", "randomised=long"}
		frames, s8 := downlink(t, 100*21, vars...)
		for name, distort := range distortions {
			if got, _, _ := piped(t, "ccsds-receive", distort(s8), append(vars, "in_format=s8")...); !bytes.Contains(got, frames[21:len(frames)-21]) {
				t.Errorf("rate %s, %s: %d bytes came out, which are not the frames", rate, name, len(got))
			}
		}
	}
}

func TestSendWithoutACode(t *testing.T) {
	for vars, want := range map[string]string{
		"randomised=long":               "\x1a\xcf\xfc\x1d\x1c\x71\xb9",
		"randomised=no differential=on": "\x13\x75\x57\xe9\xff\xff\xff",
	} {
		if got, _, _ := piped(t, "ccsds-send", make([]byte, 3), strings.Fields(vars+" code=none frame_bytes=3 out_format=packed")...); string(got) != want {
			t.Errorf("%s sends %x", vars, got)
		}
	}
}

func TestReceiveWithoutACode(t *testing.T) {
	for _, differential := range []string{"differential=off", "differential=on"} {
		vars := []string{"code=none", "frame_bytes=21", differential}
		frames, _ := downlink(t, 10*21, vars...)
		s8, _, _ := piped(t, "ccsds-send", frames, append(vars, "out_format=s8")...)
		names := []string{"as it is", "negated", "Q negated"}
		if differential == "differential=off" {
			names = append(names, "rotated by 90", "rotated by 270", "I and Q swapped")
		}
		for _, name := range names {
			if got, _, _ := piped(t, "ccsds-receive", distortions[name](s8), append(vars, "in_format=s8")...); !bytes.Equal(got, frames) {
				t.Errorf("%s, %s: %d bytes came out, which are not the frames", differential, name, len(got))
			}
		}
	}
	_, err := flowtest.Compile("ccsds-receive", "code=none", "puncture=3/4")
	testkit.Refused(t, err, "cannot be punctured")
}

func TestReceiveNoticesAnotherRandomiser(t *testing.T) {
	frames, _ := downlink(t, 20*100, "frame_bytes=100")
	for i := range 20 {
		frames[100*i+4] = byte(i)
	}
	for _, sent := range []string{"randomised=off", "randomised=on", "randomised=long"} {
		s8, _, _ := piped(t, "ccsds-send", frames, "frame_bytes=100", "out_format=s8", sent)
		_, log, _ := piped(t, "ccsds-receive", s8, "frame_bytes=100", "in_format=s8")
		if strings.Contains(log, "counter with "+sent) != (sent != "randomised=on") {
			t.Errorf("the log of a link with %s is\n%s", sent, log)
		}
	}
}
