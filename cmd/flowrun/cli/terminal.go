package cli

import (
	"io"
	"os"
	"strings"
	"sync"

	"github.com/mattn/go-colorable"
	"golang.org/x/term"
)

// A terminal is standard error with a progress line at the bottom, which is erased
// before anything else is written. The line is shown only if it is interactive.
type terminal struct {
	file        *os.File
	interactive bool
	// coloured turns escape codes into calls for a Windows console that needs it.
	// zerolog does that only if it is given os.Stderr itself.
	coloured io.Writer

	mutex     sync.Mutex
	lineWidth int // of the progress line on the screen
}

func newTerminal(file *os.File) *terminal {
	interactive := term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	return &terminal{file: file, interactive: interactive, coloured: colorable.NewColorable(file)}
}

// show replaces the progress line. It erases with spaces, which work on every terminal.
func (t *terminal) show(line string) {
	if !t.interactive {
		return
	}
	text := []rune(line)
	if width, _, err := term.GetSize(int(t.file.Fd())); err == nil && width > 0 && len(text) >= width {
		text = text[:width-1]
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.erase()
	_, _ = t.file.WriteString(string(text)) // progress is not worth failing for
	t.lineWidth = len(text)
}

func (t *terminal) erase() {
	if t.lineWidth > 0 {
		_, _ = t.file.WriteString("\r" + strings.Repeat(" ", t.lineWidth) + "\r")
		t.lineWidth = 0
	}
}

func (t *terminal) clear() { t.show("") }

func (t *terminal) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.erase()
	return t.coloured.Write(p)
}
