package journal

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/internal/paths"
)

// lockFile is a variable so that a test can stand in for a mount without locks.
var lockFile = lock

func openLocked(path string, log *zerolog.Logger) (*Journal, extent, error) {
	log = cmp.Or(log, new(zerolog.Nop()))
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, extent{}, err
	}
	j, e := &Journal{file: file}, extent{}
	heldByOther, lockErr := lockFile(file)
	if heldByOther || replaced(file) {
		err = fmt.Errorf("another run is writing %s; wait for it, or give each run a file of its own and merge them", path)
	} else {
		j.Contents, e, err = load(file, log)
	}
	if err != nil {
		return nil, e, errors.Join(err, file.Close())
	}
	if lockErr != nil { // as on some Lustre and NFS mounts
		log.Warn().Str("file", path).Err(lockErr).Msg("the file system cannot lock the file; make sure that no other run writes it")
	}
	return j, e, nil
}

// replaced reports whether a Save has put another file at this one's path since it was
// opened. Whatever was then written to this one would be lost.
func replaced(file *os.File) bool {
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(file.Name())
	return errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(opened, named)
}

// Close lets another run have the file.
func (j *Journal) Close() error { return j.file.Close() }

// Save writes the contents as a new journal, whole or not at all. It refuses a path
// that already holds results. The log may be nil.
func (c *Contents) Save(path string, log *zerolog.Logger) (err error) {
	data, err := c.encode()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	_, statErr := os.Lstat(path)
	j, _, err := openLocked(path, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, j.Close()) }()
	if len(j.Points) > 0 {
		return fmt.Errorf("%s already holds results; remove it, or name a new file", path)
	}
	if err = paths.Replace(paths.File{Path: path, Data: data}); err != nil && statErr != nil {
		_ = os.Remove(path) // it was made only to be locked, and is empty
	}
	return err
}

func (c *Contents) encode() (data []byte, err error) {
	records := []*record{{Run: c.run}, {Run: c.run}} // twice, as Journal.begin writes it
	for _, p := range c.Points {
		records = append(records, p.definition(), p.count())
	}
	data = []byte(preamble)
	for _, r := range records {
		if data, err = r.appendTo(data); err != nil {
			return nil, err
		}
	}
	return data, nil
}
