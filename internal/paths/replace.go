package paths

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a path and the whole content to write to it.
type File struct {
	Path string
	Data []byte
}

// Replace writes files. Each is first written to a temporary file in the same folder,
// and no old file is replaced until all are written, so a full disk destroys nothing.
// A symbolic link is followed, and an old file's permissions are kept.
func Replace(files ...File) error {
	drafts := make([]draft, len(files))
	defer func() {
		for _, d := range drafts {
			if d.name != "" {
				_ = os.Remove(d.name) // unless it has been renamed
			}
		}
	}()
	for i, f := range files {
		if err := drafts[i].store(f); err != nil {
			return Explain("write", f.Path, err)
		}
	}
	for i, f := range files {
		if d := drafts[i]; d.name != "" && os.Rename(d.name, d.target) == nil {
			continue
		}
		if err := writeInPlace(f); err != nil {
			return Explain("write", f.Path, err)
		}
	}
	return nil
}

// A draft is a temporary file that is to be renamed as target.
type draft struct{ name, target string }

// store writes the draft. It leaves the name empty where renaming would not work: for
// a device, a dangling link, or a folder in which no file can be created.
func (d *draft) store(f File) error {
	d.target = f.Path
	old, err := os.Stat(f.Path)
	switch _, linkErr := os.Lstat(f.Path); {
	case err != nil && linkErr == nil, err == nil && !old.Mode().IsRegular():
		return nil
	case err == nil:
		if d.target, err = writable(f.Path); err != nil {
			return err
		}
	}
	name := filepath.Join(filepath.Dir(d.target), ".softflow-"+rand.Text())
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrPermission) {
		return nil
	} else if err != nil {
		return err
	}
	if d.name = name; old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if _, err = file.Write(f.Data); err == nil {
		err = file.Sync() // a network file system may report a full disk only here
	}
	return errors.Join(err, file.Close())
}

// writable follows a path's links, and checks that the file may be written. Renaming
// would replace even a read-only file.
func writable(path string) (string, error) {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return "", err
	}
	if err := file.Close(); err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

func writeInPlace(f File) error {
	file, err := os.OpenFile(f.Path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = Overwrite(file, f.Data)
	return errors.Join(err, file.Close())
}

// Overwrite replaces the content of a newly opened file with data, and leaves the
// offset at its end. The part beyond the old size is written first, so if the disk is
// full, the count is 0 and the file is as it was.
func Overwrite(file *os.File, data []byte) (int, error) {
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	old := info.Size()
	if old == 0 || !info.Mode().IsRegular() {
		return file.Write(data)
	}
	if old < int64(len(data)) {
		if _, err := file.WriteAt(data[old:], old); err != nil {
			return 0, errors.Join(err, file.Truncate(old))
		}
	}
	n, err := file.Write(data)
	if n == 0 && err != nil {
		return 0, errors.Join(err, file.Truncate(old))
	}
	return n, errors.Join(err, file.Truncate(int64(n)))
}

// Explain rewrites a system error as "cannot VERB PATH: cause", with the path only once.
func Explain(verb, path string, err error) error {
	var inner *fs.PathError
	if errors.As(err, &inner) {
		err = inner.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, path, err)
}
