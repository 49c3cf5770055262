//go:build cgo

package gpu

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"citylod/internal/glsl"
)

// ErrNoCompiler means that glslangValidator is not installed. Its text says how to install it.
var ErrNoCompiler = glsl.ErrNoCompiler

// Shader is a user's shading function. It never changes, and suits any [Renderer].
type Shader struct {
	declared, read     []string // its inputs
	discards           bool
	forMesh, forVertex []byte
}

// CompileShader compiles GLSL that declares its inputs and defines shade:
//
//	in float year;
//	vec3 shade(Surface s) { return hasValue(year) ? ramp((year - 1600.0) / 400.0) : s.color; }
//
// An input is a float, vec2, vec3 or vec4, which [Style.Mappings] binds to an
// array. A Surface has a color, a normal, a position, a distance from the eye and
// a feature number. Colours are sRGB from 0 to 1, and are lit afterwards. The
// function may discard.
//
// Mistakes are reported as "file:line: message", one to a line; file serves only
// for that. Any goroutine may compile.
func CompileShader(ctx context.Context, file string, source []byte) (*Shader, error) {
	text, declared, err := bindInputs(file, glsl.Code(source))
	if err != nil {
		return nil, err
	}
	s := &Shader{declared: declared}
	compile := func(defines string) ([]byte, error) {
		return glsl.Compile(ctx, "frag", "#version 460\n#define CUSTOM\n"+defines+prelude()+"#undef CUSTOM\n#undef MESH\n#undef FLAT"+glsl.UserText+text+"\n", file)
	}
	var meshErr error
	var other sync.WaitGroup
	other.Go(func() { s.forMesh, meshErr = compile("#define MESH\n") })
	s.forVertex, err = compile("")
	other.Wait()
	if err = cmp.Or(err, meshErr); err != nil {
		return nil, err
	}
	facts := glsl.Inspect(s.forVertex)
	if err := facts.CheckCapabilities(file); err != nil {
		return nil, err
	}
	s.discards = facts.Discards
	s.read = slices.DeleteFunc(slices.Clone(declared), func(name string) bool { return !facts.Reads[name] })
	return s, nil
}

// Inputs returns the inputs that the shader reads, leaving out those that are
// only declared, or only used by functions that are never called.
func (s *Shader) Inputs() []string { return slices.Clone(s.read) }

func (s *Shader) codeFor(meshPipeline bool) []byte {
	if meshPipeline {
		return s.forMesh
	}
	return s.forVertex
}

const hidden = "citylod_"

var (
	declaration = regexp.MustCompile(`\b(?:in|attribute)\s+(\w+)\s+(\w+(?:\s*,\s*\w+)*)\s*;`)
	definition  = regexp.MustCompile(`\bvec3\s+shade\s*\(\s*(?:const\s+)?(?:in\s+)?Surface\b`)
	inputTypes  = []string{"float", "vec2", "vec3", "vec4"}
)

// bindInputs turns each declared input into a variable that starts with its
// value, and returns their names. Every line keeps its number.
func bindInputs(file, code string) (text string, names []string, err error) {
	if err := glsl.CheckResources(file, code, "declare an input, as in 'in float year;', or a const"); err != nil {
		return "", nil, err
	}
	if !definition.MatchString(code) {
		return "", nil, glsl.Mistake(file, code, 0, "the shader must define 'vec3 shade(Surface s)'")
	}
	var out strings.Builder
	done := 0
	for _, m := range declaration.FindAllStringSubmatchIndex(code, -1) {
		kind := code[m[2]:m[3]]
		if !slices.Contains(inputTypes, kind) {
			return "", nil, glsl.Mistake(file, code, m[0], fmt.Sprintf("an input is a float, vec2, vec3 or vec4, not '%s'", kind))
		}
		out.WriteString(code[done:m[0]])
		for name := range strings.SplitSeq(code[m[4]:m[5]], ",") {
			names = append(names, strings.TrimSpace(name))
			fmt.Fprintf(&out, "%s %s = %[1]s(%[3]suserInput(%d)); ", kind, strings.TrimSpace(name), hidden, len(names))
		}
		out.WriteString(strings.Repeat("\n", strings.Count(code[m[0]:m[1]], "\n")))
		done = m[1]
	}
	return out.String() + code[done:], names, nil
}

//go:embed shaders/rich.frag shaders/*.glsl
var shaderSources embed.FS

// prelude is rich.frag as one text, which shows only the names in custom.glsl.
var prelude = sync.OnceValue(func() string {
	return glsl.Hide(expand("rich.frag"), hidden, "main", "Surface", "shade", "hasValue", "ramp")
})

// expand returns a shader's source with what it includes.
func expand(name string) string {
	source, err := shaderSources.ReadFile("shaders/" + name)
	if err != nil {
		panic(err)
	}
	var out strings.Builder
	for line := range strings.Lines(glsl.Code(source)) {
		if included, ok := strings.CutPrefix(line, "#include "); ok {
			out.WriteString(expand(strings.Trim(included, "\" \n")))
		} else if !strings.Contains(line, "GL_GOOGLE_include_directive") {
			out.WriteString(line)
		}
	}
	return out.String()
}
