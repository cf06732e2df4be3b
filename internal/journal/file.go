package journal

import (
	"errors"
	"fmt"
	"os"

	"github.com/rs/zerolog"
)

func acquire(path string, log *zerolog.Logger) (*Journal, extent, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, extent{}, err
	}
	j, e := &Journal{file: file}, extent{}
	switch taken, lockErr := lock(file); {
	case taken:
		err = fmt.Errorf("another run is writing %s; wait for it, or give each run a file of its own and merge them", path)
	case lockErr != nil:
		err = fmt.Errorf("cannot lock %s against other runs: %w", path, lockErr)
	default:
		j.Contents, e, err = load(file, log)
	}
	if err != nil {
		return nil, e, errors.Join(err, file.Close())
	}
	return j, e, nil
}

// Close lets another run have the file.
func (j *Journal) Close() error { return j.file.Close() }

// Save writes the contents as a new journal. It will not replace results.
func (c *Contents) Save(path string, log *zerolog.Logger) (err error) {
	j, e, err := acquire(path, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, j.Close()) }()
	if len(j.Points) > 0 {
		return fmt.Errorf("%s already holds results; remove it, or name a new file", path)
	}
	var records []*record
	for _, p := range c.Points {
		records = append(records, p.definition(), p.count())
	}
	if err := j.begin(e, c.run); err != nil {
		return err
	}
	return j.write(records...)
}
