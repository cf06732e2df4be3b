package files_test

import (
	"fmt"
	"io/fs"

	"github.com/softflow-fec/softflow/graph/files"
)

func ExampleExplain() {
	fmt.Println(files.Explain("read", "h.alist", &fs.PathError{Op: "open", Path: "h.alist", Err: fs.ErrPermission}))
	// Output: cannot read h.alist: permission denied
}
