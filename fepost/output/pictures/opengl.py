"""Layers as VTK actors. Run as a module, it renders the shots in a folder.

It uses VTK's own modules, which load in a quarter of the time that pyvista takes.
"""

import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  (registers the render windows)
from vtkmodules import vtkCommonCore as core
from vtkmodules import vtkCommonDataModel as datamodel
from vtkmodules import vtkRenderingCore as rendering
from vtkmodules.util import numpy_support

from fepost.output.pictures.shot import LIGHT, Camera, Layer, Shot
from fepost_readers.arrays import Floats, Ints

# VTK's type stubs do not know its overloads.
_core: Any = core
_data: Any = datamodel
_rendering: Any = rendering
_arrays: Any = numpy_support


def actor(layer: Layer, palette: Floats) -> Any:
    mapper, shown = _rendering.vtkPolyDataMapper(), _rendering.vtkActor()
    mesh, look = polydata(layer), shown.GetProperty()
    mapper.SetInputData(mesh)
    mapper.SetResolveCoincidentTopologyToPolygonOffset()
    mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(1, 1)  # behind their own edges
    shown.SetMapper(mapper)
    look.SetAmbient(1 - layer.shading)
    look.SetDiffuse(layer.shading)
    look.SetLineWidth(1.0)
    if isinstance(layer.levels, float):
        look.SetColor(*palette[int(layer.levels)])
        return shown
    table = _core.vtkLookupTable()
    table.SetNumberOfTableValues(len(palette))
    for index, colour in enumerate(palette):
        table.SetTableValue(index, *colour, 1.0)
    mesh.GetPointData().SetScalars(_arrays.numpy_to_vtk(layer.levels, deep=True))
    mapper.SetLookupTable(table)
    mapper.SetScalarRange(0, len(palette))
    mapper.InterpolateScalarsBeforeMappingOn()
    return shown


def set_stage(renderer: Any) -> None:
    light = _rendering.vtkLight()
    light.SetLightTypeToCameraLight()
    light.SetPosition(*LIGHT)
    renderer.RemoveAllLights()
    renderer.AddLight(light)
    renderer.SetBackground(1, 1, 1)


def aim(renderer: Any, camera: Camera) -> None:
    own, distance = renderer.GetActiveCamera(), 2 * camera.depth
    own.ParallelProjectionOn()
    own.SetFocalPoint(*camera.focus)
    own.SetPosition(*(camera.focus + distance * camera.axes[2]))
    own.SetViewUp(*camera.axes[1])
    own.SetParallelScale(camera.half_height)
    own.SetClippingRange(distance - min(camera.depth, camera.cut), distance + camera.depth)


def polydata(layer: Layer) -> Any:
    points, cells, mesh = _core.vtkPoints(), _data.vtkCellArray(), _data.vtkPolyData()
    points.SetData(_arrays.numpy_to_vtk(np.ascontiguousarray(layer.points), deep=True))
    corners = layer.cells.shape[1]
    nodes = np.ascontiguousarray(layer.cells, np.int64).ravel()
    cells.SetData(corners, _arrays.numpy_to_vtkIdTypeArray(nodes, deep=True))
    mesh.SetPoints(points)
    (mesh.SetPolys if corners == 3 else mesh.SetLines)(cells)
    return mesh


def _render(window: Any, renderer: Any, shot: Shot) -> Ints:
    renderer.RemoveAllViewProps()
    for layer in shot.layers:
        renderer.AddActor(actor(layer, shot.palette))
    aim(renderer, shot.camera)
    width, height = shot.size
    window.SetSize(width, height)
    window.Render()
    pixels = _core.vtkUnsignedCharArray()
    window.GetPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
    return np.array(_arrays.vtk_to_numpy(pixels).reshape(height, width, 3)[::-1])


def _main(folder: Path) -> None:
    window, renderer = _rendering.vtkRenderWindow(), _rendering.vtkRenderer()
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(4)
    window.AddRenderer(renderer)
    set_stage(renderer)
    shots = pickle.loads((folder / "shots").read_bytes())
    images = [_render(window, renderer, shot) for shot in shots]
    (folder / "images").write_bytes(pickle.dumps((window.GetClassName(), images)))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
