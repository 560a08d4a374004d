"""Rasters and polygons: what their files declare, and how they are laid on the grid.

crs               reads, checks and proposes coordinate systems
axis_order        tells files that have the northing first
grid              the grid, its windows, and the base of every layer that is made tile by tile
raster            cells on a lattice of their own, and how their raw values are decoded
raster_formats    the formats that are read, and how they are opened
netcdf_names      lets NetCDF-4 be read under a Chinese path on Windows
declarations      what a file declares in ways that GDAL does not act on
raster_file       opens one raster file
raster_source     an input's raster files, joined into mosaics
filler            finds undeclared no-data by its cliff
tile_fit          whether tiles agree where they overlap and where they meet
dates, series     the dates of files and bands; tells a series from tiles
period_words      the words by which a name says that a map is not of one whole year
mean_raster       averages the images of a series
aligned_raster    resamples a raster onto the grid
attribute_table   the table beside a raster of classes
raster_codes      which codes such a raster holds
code_raster       lays them on the grid
vector_library    pyogrio, made to take a path as it is
features          reads one layer of a vector file
vector_layers     chooses an input's layers, and settles their coordinates
polygon_files     reads an input's polygons, and merges several files
polygons          repairs, dissolves and reprojects polygons, and makes a layer of them
rasterise         the kernel that draws polygons on cells
landuse_legends   the class codes of public land-use products
"""
