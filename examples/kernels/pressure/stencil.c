/* Nine-point stencil that relaxes the two coordinates of a mesh and tracks the largest change. */
#include <stdio.h>

#define N 10
#define SWEEPS 3

float mesh_x[N][N], mesh_y[N][N];

float stencil(float x[N][N], float y[N][N], float relaxation)
{
    float largest = 0;

    for (int i = 1; i < N - 1; i++) {
        for (int j = 1; j < N - 1; j++) {
            float xu = x[i][j + 1] - x[i][j - 1], yu = y[i][j + 1] - y[i][j - 1];
            float xv = x[i + 1][j] - x[i - 1][j], yv = y[i + 1][j] - y[i - 1][j];
            float a = xv * xv + yv * yv, b = xu * xu + yu * yu, c = 0.5f * (xu * xv + yu * yv);
            float xuv = x[i + 1][j + 1] - x[i + 1][j - 1] - x[i - 1][j + 1] + x[i - 1][j - 1];
            float yuv = y[i + 1][j + 1] - y[i + 1][j - 1] - y[i - 1][j + 1] + y[i - 1][j - 1];
            float px = a * (x[i][j + 1] + x[i][j - 1]) + b * (x[i + 1][j] + x[i - 1][j]) - c * xuv;
            float py = a * (y[i][j + 1] + y[i][j - 1]) + b * (y[i + 1][j] + y[i - 1][j]) - c * yuv;
            float scale = 0.5f / (a + b);
            float dx = px * scale - x[i][j], dy = py * scale - y[i][j];

            x[i][j] += relaxation * dx;
            y[i][j] += relaxation * dy;
            if (dx * dx + dy * dy > largest)
                largest = dx * dx + dy * dy;
        }
    }
    return largest;
}

int main(void)
{
    float checksum = 0;

    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            mesh_x[i][j] = 8 * j + (i * j & 3);
            mesh_y[i][j] = 8 * i + ((i + j) & 3);
        }
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        checksum += stencil(mesh_x, mesh_y, 0.9f);
    printf("%.9g\n", checksum + mesh_x[4][5] + mesh_y[6][3]);
    return 0;
}
