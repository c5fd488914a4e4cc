"""Every request of the RenderMan Interface 3.2 and of its later renderers, by what it means for patches."""

from __future__ import annotations

from .transforms import TRANSFORMS

PATCHES = frozenset({"Patch", "PatchMesh", "NuPatch"})

#: What each request that is not read is called in the warning
LEFT_OUT = {
    name: kind
    for kind, names in {
        "quadrics": "Sphere Cylinder Cone Disk Torus Hyperboloid Paraboloid",
        "polygons": "Polygon GeneralPolygon PointsPolygons PointsGeneralPolygons",
        "subdivision surfaces": "SubdivisionMesh HierarchicalSubdivisionMesh",
        "curves and points": "Curves NuCurves Points",
        "blobs, volumes and built-in shapes": "Blobby Volume Geometry",
        "includes (other files and programs are not followed)": "ReadArchive Procedural Procedural2",
        "deformations": "Deformation",
    }.items()
    for name in names.split()
}

#: What has no bearing on the shape
IGNORED = frozenset(
    name
    for names in (
        "version Declare Option ErrorHandler ArchiveRecord System Begin End Context Synchronize Flush",
        "Format FrameAspectRatio ScreenWindow CropWindow Clipping ClippingPlane DepthOfField Shutter Camera",
        "PixelVariance PixelSamples PixelFilter PixelSampleImager PixelFidelity Exposure Imager Quantize",
        "DisplayChannel DisplayFilter SampleFilter ColorSamples RelativeDetail Integrator",
        "Color Opacity TextureCoordinates ShadingRate ShadingInterpolation Matte Bound Sides",
        "GeometricApproximation GeometricRepresentation",
        "LightSource AreaLightSource Light LightFilter EnableLightFilter Illuminate",
        "Surface Displacement Displace Atmosphere Interior Exterior VPSurface VPAtmosphere VPInterior",
        "Shader ShaderLayer ConnectShaderLayers Bxdf Pattern",
        "MakeTexture MakeBump MakeLatLongEnvironment MakeCubeFaceEnvironment MakeShadow MakeOcclusion MakeBrickMap",
        "EditBegin EditEnd EditAttributeBegin EditAttributeEnd EditWorldBegin EditWorldEnd",
    )
    for name in names.split()
)

_OBEYED = (
    "FrameBegin FrameEnd WorldBegin WorldEnd AttributeBegin AttributeEnd TransformBegin TransformEnd",
    "SolidBegin SolidEnd ObjectBegin ObjectEnd ObjectInstance MotionBegin MotionEnd ArchiveBegin ArchiveEnd",
    "IfBegin ElseIf Else IfEnd Resource ResourceBegin ResourceEnd Display Hider Projection",
    "Identity CoordinateSystem ScopedCoordinateSystem CoordSysTransform",
    "Attribute Basis TrimCurve Orientation ReverseOrientation Detail DetailRange",
)
KNOWN = IGNORED.union(PATCHES, LEFT_OUT, TRANSFORMS, *(names.split() for names in _OBEYED))
