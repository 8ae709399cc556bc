package evidence

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// contents returns a pack's files by the names that its manifest uses. It sees through
// what unzipping and zipping again adds: entries for folders, a folder around everything,
// and an operating system's own files, whose names it returns as litter.
func contents(archive *zip.Reader) (files map[string]*zip.File, litter []string, err error) {
	files = map[string]*zip.File{}
	root := wrappingFolder(archive)
	for _, file := range archive.File {
		name := entryName(file)
		inPack, inRoot := strings.CutPrefix(name, root)
		switch {
		case isFolder(file):
		case !file.Mode().IsRegular():
			return nil, nil, fmt.Errorf("%q is a link or a device, not a file", file.Name)
		case !fs.ValidPath(name):
			return nil, nil, fmt.Errorf("%q would be unzipped outside the pack's folder", file.Name)
		case isLitter(name):
			litter = append(litter, name)
		case !inRoot:
			return nil, nil, fmt.Errorf("%q was added", name)
		case files[inPack] != nil:
			return nil, nil, fmt.Errorf("%q was added: the pack holds it twice", inPack)
		default:
			files[inPack] = file
		}
	}
	return files, litter, nil
}

// entryName allows for Windows PowerShell, which writes backslashes, and for tar, which
// writes "./" first.
func entryName(file *zip.File) string {
	return strings.TrimPrefix(strings.ReplaceAll(file.Name, `\`, "/"), "./")
}

func isFolder(file *zip.File) bool {
	name := entryName(file)
	return (name == "" || strings.HasSuffix(name, "/")) && file.UncompressedSize64 == 0
}

// wrappingFolder is the folder of the outermost manifest, with its slash. It is empty for
// a pack as the portal made it.
func wrappingFolder(archive *zip.Reader) string {
	var folders []string
	for _, file := range archive.File {
		if folder, name := path.Split(entryName(file)); name == manifestName {
			folders = append(folders, folder)
		}
	}
	if len(folders) == 0 {
		return ""
	}
	return slices.MinFunc(folders, func(a, b string) int { return len(a) - len(b) })
}

// isLitter reports whether a file manager wrote the file. macOS keeps a file's attributes
// in "._" and its name, either beside the file or under __MACOSX.
func isLitter(name string) bool {
	base := strings.ToLower(path.Base(name))
	return strings.HasPrefix(base, "._") || slices.Contains([]string{".ds_store", "thumbs.db", "desktop.ini"}, base)
}
