package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"hexformat": main}) }

// run returns the standard output, or the standard error of a run that fails.
func run(stdin string, args ...string) string {
	var stderr strings.Builder
	cmd := exec.Command("hexformat", args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		return stderr.String()
	}
	return string(out)
}

// The code 7,5 sends 1011 and its tail as 11 10 00 01 01 11. Here the third value is wrong.
const noisy = "SOFTHEX\r\nfc 61 03\r\n2D 0f e9\r\n"

var decode = []string{"run", "conv-decode", "code=7,5", "k=4", "out_format=text"}

func TestConvDecodeReadsTheFormat(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pass.hex")
	if err := os.WriteFile(path, []byte(noisy), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, how := range []string{"in=" + path, "in_format=hex", "in=-"} {
		if got := run(noisy, append(decode, how)...); got != "1 0 1 1\n" {
			t.Errorf("%s gives %q", how, got)
		}
	}
}

func TestConvEncodeWritesIt(t *testing.T) {
	// Bits are sent as +1 and -1, which are the levels 7 and 9.
	if got := run("1011", "run", "conv-encode", "code=7,5", "k=4", "out_format=hex"); got != "SOFTHEX\n999777797999" {
		t.Errorf("got %q", got)
	}
}

func TestItHasTheChecksAndTheHelpOfAShippedFormat(t *testing.T) {
	for _, c := range []struct {
		stdin string
		args  []string
		want  string
	}{
		{noisy + "7", decode, "1 spare value after 1 whole frame"},
		{noisy + "g", decode, "'g' is not a hexadecimal digit"},
		{noisy, append(decode, "in_format=s8"), "the input is hex, not s8"},
		{"fc", append(decode, "in_format=hex"), "does not start with SOFTHEX"},
		{noisy, append(decode, "in_format=hexx"), `did you mean "hex"`},
		{noisy, []string{"run", "conv-encode"}, "hex holds soft values, not bits"},
		{"", []string{"blocks", "read_llrs"}, "hex"},
	} {
		if got := run(c.stdin, c.args...); !strings.Contains(got, c.want) {
			t.Errorf("%v gives %q, want %q", c.args, got, c.want)
		}
	}
}
