package isa

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

// An AVX-512 register in an AVX2 kernel would work on a machine that has both,
// whatever the cap, and crash one that has not.
func TestAVX2KernelsNeedNoAVX512(t *testing.T) {
	beyond := regexp.MustCompile(`AVX512\w*|\b([XY](1[6-9]|[23]\d)|Z\d+|K[0-7])\b`)
	project, checked := os.DirFS("../.."), 0
	err := fs.WalkDir(project, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_amd64.s") {
			return err
		}
		text, err := fs.ReadFile(project, path)
		for _, function := range strings.Split(string(text), "\n// func ")[1:] {
			if name, _, _ := strings.Cut(function, "("); !strings.Contains(name, "AVX512") {
				checked++
				if found := beyond.FindString(function); found != "" {
					t.Errorf("%s: %s uses %s", path, name, found)
				}
			}
		}
		return err
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d functions: %v", checked, err)
	}
}
