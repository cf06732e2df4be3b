// Write puts the reference page and the JSON Schema of the shipped blocks and parts into a folder.
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/cmd/flowrun/internal/reference"
	"github.com/softflow-fec/softflow/flows"
)

func main() {
	specs, folder := reference.Specs(flows.WithParts(blocks.Registry())), os.Args[1]
	if err := errors.Join(
		os.WriteFile(filepath.Join(folder, "blocks.md"), []byte(reference.Markdown(specs)), 0o644),
		os.WriteFile(filepath.Join(folder, "flow.schema.json"), []byte(reference.Schema(specs)), 0o644),
	); err != nil {
		log.Fatal(err)
	}
}
