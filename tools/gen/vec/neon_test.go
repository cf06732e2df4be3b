package vec

import (
	"encoding/binary"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

func TestEachNEONWordIsWhatItsCommentSays(t *testing.T) {
	word := regexp.MustCompile(`WORD \$0x(\w+)(?: // (.*))?`)
	// An OR of a vector with itself has a name of its own.
	alias := regexp.MustCompile(`^mov (v\d+.16b), (v\d+.16b)$`)
	project, checked := os.DirFS("../../.."), 0
	err := fs.WalkDir(project, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_arm64.s") {
			return err
		}
		text, err := fs.ReadFile(project, path)
		for _, m := range word.FindAllStringSubmatch(string(text), -1) {
			bits, _ := strconv.ParseUint(m[1], 16, 32)
			in, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, uint32(bits)))
			if got := alias.ReplaceAllString(arm64asm.GNUSyntax(in), "orr $1, $2, $2"); err != nil || got != m[2] {
				t.Fatalf("%s: %s is %q (%v)", path, m[0], got, err)
			}
			checked++
		}
		return err
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d words: %v", checked, err)
	}
}
